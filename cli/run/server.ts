import cluster from "node:cluster";
import { existsSync } from "node:fs";
import { dirname } from "node:path";
import type { App } from "../../core/app/app.ts";
import { type RunningServer, serve, type ServeOptions } from "../../core/server/serve.ts";
import { loadOwnApp } from "../find-app.ts";
import { say } from "../output.ts";
import { UsageError } from "../usage-error.ts";
import { type RunFlags, serveOptionsFrom } from "./flags.ts";
import { INTERRUPTED, stopSignal } from "./signals.ts";

/** Serves from this process until a signal comes: the only one, or one of a supervisor's workers. */
export async function run(reference: string, flags: RunFlags): Promise<void> {
  const options = serveOptionsFrom(flags);
  // After a reload, `--port 0` must not pick another.
  if (cluster.isWorker) options.port = Number(process.env.ALIDADE_WORKER_PORT ?? options.port);
  const inspectable = flags.inspect ? await import("./inspectable.ts") : undefined;
  const app = await loadOwnApp(reference);
  if (flags.debug) app.debug = true;

  const start: Start = inspectable?.serveInspectable ?? serve;
  const server = await start(app, options, reference).catch((error: unknown) => {
    throw listeningError(error, options) ?? error;
  });
  const stopped = stopSignal(() => process.exit(INTERRUPTED));
  if (cluster.isWorker) process.send?.({ alidadeUrl: server.url });
  else say(listeningText(server.url, flags));
  await stopped;
  await server.close();
}

type Start = (app: App, options: ServeOptions, reference: string) => Promise<RunningServer>;

export function listeningText(url: string, { workers, reload, inspect }: RunFlags): string {
  const notes = [
    workers !== undefined && workers > 1 && `${workers} workers`,
    reload && "restarts on changes",
    inspect && "look inside with: alidade inspect --attach",
  ].filter(Boolean);
  return `Listening on ${url}${notes.length > 0 ? ` (${notes.join("; ")})` : ""}`;
}

function listeningError(error: unknown, { host, port, socket }: ServeOptions) {
  const { syscall, code, hostname } = Object(error);
  // A start-up hook may fail to look up a host of its own.
  if (syscall !== "listen" && syscall !== "bind" && hostname !== host) return undefined;
  const reasons: Record<string, string> = {
    EADDRINUSE: socket
      ? "the file exists. Remove it if no server uses it"
      : "it is in use. Choose another with --port",
    EACCES:
      socket && !existsSync(dirname(socket)) ? "there is no such folder" : "permission is denied",
    EADDRNOTAVAIL: "this machine has no such address",
    ENOTFOUND: "there is no such host",
  };
  return new UsageError(
    `Cannot listen on ${socket ?? `${host}:${port}`}: ${reasons[code] ?? code}.`,
  );
}
