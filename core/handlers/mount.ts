import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { ConfigurationError } from "../configuration-error.ts";
import { exchangeOf } from "../http/connection.ts";
import type { HttpRequest } from "../http/request.ts";
import type { HttpResponse } from "../http/response.ts";
import { splitPath } from "../http/target.ts";
import { relayedResponse, toWebRequest } from "../http/web.ts";
import type { LayerOptions } from "../routing/layer-options.ts";
import { callInMemory, headerPairs } from "../server/in-memory-call.ts";
import { Handler, type HandlerFunction, optionsAndFunction, type Paths } from "./handler.ts";

type FetchHandler = (request: Request) => Response | Promise<Response>;

/** A method's type, so that a framework's own request and response classes fit. */
type NodeListener = {
  listener(request: IncomingMessage, response: ServerResponse): unknown;
}["listener"];

/** An object with `fetch`; a function of one argument, a fetch handler; or of more, a Node listener. */
export type MountTarget = { fetch: FetchHandler } | FetchHandler | NodeListener;

export interface MountOptions extends LayerOptions {
  name?: string;
}

type Relay = (request: HttpRequest, target: string) => Promise<HttpResponse | Response>;

const targets = new WeakMap<HandlerFunction, MountTarget>();

/**
 * Hands every request at or below `path` to another app, which sees the path without that prefix.
 * The guards and middleware of the layers above still run.
 */
export function mount(path: Paths, target: { fetch: FetchHandler } | FetchHandler): Handler;
export function mount(path: Paths, target: MountTarget): Handler;
export function mount(
  path: Paths,
  options: MountOptions,
  target: { fetch: FetchHandler } | FetchHandler,
): Handler;
export function mount(path: Paths, options: MountOptions, target: MountTarget): Handler;
export function mount(path: Paths, ...rest: unknown[]): Handler {
  const [options, target] = optionsAndFunction<MountOptions, MountTarget>(rest);
  const relay = relayTo(target);
  const mounted = ({ request }: { request: HttpRequest }) => relay(request, remainderOf(request));
  targets.set(mounted, target);
  return new Handler({ kind: "mount", path, methods: ["ANY"], options, fn: mounted });
}

export function mountTargetOf(handler: Handler): MountTarget | undefined {
  return targets.get(handler.fn);
}

function relayTo(target: MountTarget): Relay {
  if (typeof target === "function" && target.length >= 2)
    return relayToListener(target as NodeListener);
  const fetch =
    typeof target === "function" ? (target as FetchHandler) : target?.fetch?.bind(target);
  if (!fetch) {
    throw new ConfigurationError(
      "mount() takes a fetch handler, an object with fetch, or a Node listener such as an " +
        "Express app or Koa's callback().",
    );
  }
  return async (request, remainder) => fetch(toWebRequest(request, remainder));
}

function relayToListener(listener: NodeListener): Relay {
  return async (request, target) => {
    const exchange = exchangeOf(request);
    const { incoming, scheme, client, signal } = exchange;
    const body = incoming.body && request.stream();
    // An error in the listener becomes this request's, and does not take the process down.
    return new Promise((resolve, reject) => {
      const server = createServer((inner, outer) => {
        const run = async () => listener(inner, outer);
        run().catch((error: unknown) => {
          if (outer.headersSent) exchange.report({ error, handled: false });
          reject(error);
          outer.destroy();
        });
      });
      callInMemory(server, { ...incoming, target, scheme, client, body }, signal)
        .then((message) => {
          const head = { status: message.statusCode ?? 500, headers: headerPairs(message) };
          resolve(relayedResponse(head, message, exchange));
        })
        .catch(reject);
    });
  };
}

/** The target below the mount, still encoded, so that the mounted app decodes it only once. */
function remainderOf(request: HttpRequest): string {
  const { rawPath, rawQuery, route } = exchangeOf(request);
  const below = splitPath(rawPath).slice(route?.template.segments.length);
  const slash = below.length > 0 && rawPath.endsWith("/") ? "/" : "";
  return `/${below.join("/")}${slash}${rawQuery && `?${rawQuery}`}`;
}
