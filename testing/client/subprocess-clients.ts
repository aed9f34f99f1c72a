import { resolve } from "node:path";
import {
  LIVE_OPTION_NAMES,
  type LiveServer,
  type LiveServerOptions,
  liveReference,
  startLiveServer,
} from "../transports/live/live-server.ts";
import { type AsyncTestClient, openAsyncClient } from "./async-client.ts";
import { checkClientOptions, type ClientOptions, splitOptions } from "./options.ts";
import { openSyncClient, type TestClient } from "./sync-client.ts";

/** A client's options, less those that need the app in this process. */
type RemoteOptions = Omit<ClientOptions, "trace" | "clientAddress">;

/** Starts a live server and opens a client on it. Closing the client stops the server. */
export async function subprocessAsyncClient(
  options: LiveServerOptions & RemoteOptions,
): Promise<AsyncTestClient<LiveServer>> {
  const [live, own] = split(options);
  const server = await startLiveServer(live);
  return openAsyncClient(server, own, () => server.close());
}

/** The same, with no `await`. */
export function subprocessSyncClient(options: LiveServerOptions & RemoteOptions): TestClient {
  const [live, own] = split(options);
  const app = liveReference(live.app);
  const source = { live: { ...live, app, cwd: resolve(live.cwd ?? "") } };
  return openSyncClient(app, source, { ...own, cwd: live.cwd });
}

function split(options: LiveServerOptions & RemoteOptions): [LiveServerOptions, RemoteOptions] {
  const [live, own] = splitOptions<LiveServerOptions, RemoteOptions>(options, LIVE_OPTION_NAMES);
  checkClientOptions(own);
  const { startupTimeoutMs, shutdownTimeoutMs } = live;
  return [live, { ...own, startupTimeoutMs, shutdownTimeoutMs }];
}
