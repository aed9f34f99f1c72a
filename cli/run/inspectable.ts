import type { App } from "../../core/app/app.ts";
import { type RunningServer, type ServeOptions, serveWatched } from "../../core/server/serve.ts";
import { openChannel } from "../../devtools/attach/channel.ts";
import { History } from "../../devtools/subject/history.ts";
import { localSubject } from "../../devtools/subject/local-subject.ts";
import { copyOwnOutput, Logs } from "../../devtools/subject/logs.ts";
import { watchInto } from "../../devtools/subject/watcher.ts";

// As this module loads, which is before the app does: a logger may hold on to `write`.
const logs = new Logs();
copyOwnOutput(logs);

/** `serve`, with its recent requests written down and a channel for `inspect --attach`. */
export async function serveInspectable(
  app: App,
  options: ServeOptions,
  reference: string,
): Promise<RunningServer> {
  const history = new History();
  const server = await serveWatched(app, options, watchInto(history));
  const subject = localSubject({ target: app, reference, servedAt: server.url, history, logs });
  const closeChannel = await openChannel(subject).catch(async (error: unknown) => {
    await server.close();
    throw error;
  });
  async function close(): Promise<void> {
    closeChannel();
    await subject[Symbol.asyncDispose]();
    await server.close();
  }
  return { url: server.url, close, [Symbol.asyncDispose]: close };
}
