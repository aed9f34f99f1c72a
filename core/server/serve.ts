import { once } from "node:events";
import { createServer, type Server, type ServerOptions } from "node:http";
import type { ServerOptions as TlsOptions } from "node:https";
import { isIPv6, type Socket } from "node:net";
import type { App } from "../app/app.ts";
import { engineOf } from "../app/internals.ts";
import type { Awaitable } from "../awaitable.ts";
import type { Probe } from "../handlers/steps.ts";
import type { Exchange } from "../http/exchange.ts";
import { refuseUnknownOptions } from "../options.ts";
import { settlesWithin } from "../timers.ts";
import { acceptRequests } from "./node-exchange.ts";
import { nodeLimits, SERVER_LIMIT_NAMES, type ServerLimits } from "./node-limits.ts";

export interface ServeOptions extends ServerLimits {
  /** Default: 127.0.0.1, which only this machine can reach. */
  host?: string;
  /** Default: 8000. With 0 the system picks a free one. */
  port?: number;
  /** The path of a Unix socket to listen on, in place of host and port. */
  socket?: string;
  /** `key`, `cert` and the like: serve HTTPS. */
  tls?: TlsOptions;
  /** How long `close()` lets requests and background tasks finish. Default: 10,000. */
  closeTimeoutMs?: number;
}

export interface RunningServer extends AsyncDisposable {
  /** Where it listens, with no trailing slash: `http://127.0.0.1:8000`. */
  readonly url: string;
  /** Stops accepting, lets accepted requests finish, ends endless ones, and shuts the app down. */
  readonly close: () => Promise<void>;
}

const OPTION_NAMES = ["host", "port", "socket", "tls", "closeTimeoutMs", ...SERVER_LIMIT_NAMES];

/** Starts an app and serves it on `node:http`. */
export function serve(app: App, options: ServeOptions = {}): Promise<RunningServer> {
  return serveWatched(app, options, undefined);
}

/** Sees all that a server does, for `alidade run --inspect`. */
export interface Watcher {
  readonly probe: Probe;
  /** It must call `respond` once, and pass on what that returns. */
  watch(exchange: Exchange, respond: () => Awaitable<void>): Awaitable<void>;
}

export async function serveWatched(
  app: App,
  options: ServeOptions,
  watcher: Watcher | undefined,
): Promise<RunningServer> {
  refuseUnknownOptions("serve()", options, OPTION_NAMES);
  const { host = "127.0.0.1", port = 8000, socket, tls, closeTimeoutMs = 10_000 } = options;
  const engine = engineOf(app);
  const { acceptWebSockets, UpgradeAwareMessage } = await import("./node-websocket.ts");
  const server = await newServer(
    {
      ...tls,
      ...nodeLimits(options),
      IncomingMessage: UpgradeAwareMessage,
      joinDuplicateHeaders: true,
    },
    !!tls,
  );
  // Node would silently drop headers past its count. `maxHeaderSize` bounds them well enough.
  server.maxHeadersCount = 0;

  const connections = new Set<Socket>();
  server.on(tls ? "secureConnection" : "connection", (connection: Socket) => {
    connections.add(connection.once("close", () => connections.delete(connection)));
  });

  const running = await engine.run({ probe: watcher?.probe });
  if (watcher) {
    const respond = running.respond.bind(running);
    running.respond = (exchange) => watcher.watch(exchange, () => respond(exchange));
  }
  acceptRequests(server, app, running);
  acceptWebSockets(server, app, running);
  try {
    await once(
      server.listen(socket === undefined ? { host, port } : { path: socket }),
      "listening",
    );
  } catch (error) {
    await running.close(0);
    throw error;
  }
  server.on("error", (err) =>
    app.logger.error({ err }, "The server could not accept a connection"),
  );

  async function stop(): Promise<void> {
    const deadline = performance.now() + closeTimeoutMs;
    const disconnected = new Promise((resolve) => server.close(resolve));
    await running.drain(closeTimeoutMs);
    // Node would wait for a connection that has sent nothing, or that fell idle after `close`.
    for (const connection of connections) connection.destroySoon();
    await settlesWithin(Math.max(0, deadline - performance.now()), disconnected);
    server.closeAllConnections();
    await running.close(0);
  }

  let stopped: Promise<void> | undefined;
  const close = () => (stopped ??= stop());
  return { url: urlOf(server, tls ? "https" : "http"), close, [Symbol.asyncDispose]: close };
}

async function newServer(options: ServerOptions, secure: boolean): Promise<Server> {
  return secure ? (await import("node:https")).createServer(options) : createServer(options);
}

function urlOf(server: Server, scheme: string): string {
  const bound = server.address();
  if (bound === null || typeof bound === "string") {
    return `${scheme}+unix://${encodeURIComponent(bound ?? "")}`;
  }
  return `${scheme}://${isIPv6(bound.address) ? `[${bound.address}]` : bound.address}:${bound.port}`;
}
