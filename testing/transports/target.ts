import { Server } from "node:http";
import { Server as NetServer } from "node:net";
import type { ConnectionOptions } from "node:tls";
import { inspect } from "node:util";
import type { App } from "../../core/app/app.ts";
import { isApp } from "../../core/app/internals.ts";
import { parseHttpUrl } from "../client/request.ts";
import { type FetchHandler, fetchTransport } from "./fetch-handler.ts";
import { type InProcessOptions, inProcessTransport } from "./in-process.ts";
import { LiveServer } from "./live/live-server.ts";
import { listenerTransport, type NodeListener, serverTransport } from "./node-server.ts";
import type { Transport } from "./transport.ts";

interface FastifyLike {
  readonly server: NetServer;
  ready(): PromiseLike<unknown>;
}

/**
 * What a client can be opened on: an App, an object with `fetch` (Hono), a Node listener (Express,
 * Koa's `callback()`), a Fastify instance, an `http.Server` (NestJS), a live server, or a URL.
 */
export type Target =
  | App
  | { fetch: FetchHandler }
  | NodeListener
  | FetchHandler
  | FastifyLike
  | Server
  | LiveServer
  | URL
  | string;

export interface TransportOptions extends InProcessOptions {
  tls?: ConnectionOptions | undefined;
}

export async function openTransport(target: Target, options: TransportOptions): Promise<Transport> {
  if (isApp(target)) return inProcessTransport(target, options);
  if (options.overrides?.length) throw new TypeError(`"overrides" needs an App in this process`);
  if (options.trace) throw new TypeError(`"trace" needs an App in this process`);
  if (target instanceof LiveServer) {
    return {
      ...(await overSockets(target.url, options)),
      diagnose: () => LiveServer.fateOf(target),
    };
  }
  if (typeof target === "string" || target instanceof URL) return overSockets(target, options);

  const server = await ownServerOf(target);
  if (server) return serverTransport(server);
  if (isExpressRouter(target)) {
    throw new TypeError("A Router answers only inside an app. Pass express().use(router).");
  }
  // With no response to write to, a function of one parameter cannot be a listener.
  if (typeof target === "function" && target.length === 1)
    return fetchTransport(target as FetchHandler);
  if (typeof target === "function") return listenerTransport(target as NodeListener);
  if (hasMethod(target, "fetch")) return fetchTransport((request) => target.fetch(request), target);
  throw new TypeError(`A client cannot be opened on ${explain(target)}`);
}

/** The `http.Server` that a target is or has, ready for requests. */
export async function ownServerOf(target: unknown): Promise<Server | undefined> {
  if (hasMethod(target, "ready") && "server" in target) {
    await target.ready();
    return ownServerOf(target.server);
  }
  // An `https.Server` is no subclass of `http.Server`, but answers in the same way.
  const isHttps = target instanceof NetServer && hasMethod(target, "closeAllConnections");
  return target instanceof Server || isHttps ? (target as Server) : undefined;
}

async function overSockets(target: string | URL, { tls }: TransportOptions): Promise<Transport> {
  const url = parseHttpUrl("A target that is not an app", target);
  const { urlTransport } = await import("./url.ts");
  return urlTransport(url, tls);
}

function hasMethod<Name extends string>(
  value: unknown,
  name: Name,
): value is Record<Name, (...args: unknown[]) => Promise<never>> {
  return typeof Object(value)[name] === "function";
}

/** It looks like a listener, but needs a `next` and the methods that an app gives `req` and `res`. */
function isExpressRouter(target: unknown): boolean {
  return typeof target === "function" && hasMethod(target, "route") && !hasMethod(target, "listen");
}

function explain(target: unknown): string {
  if (hasMethod(target, "callback")) return "a Koa app itself. Pass app.callback().";
  if (hasMethod(target, "getHttpServer")) {
    return "a NestJS app itself. Await app.init(), then pass app.getHttpServer().";
  }
  if (hasMethod(target, "then")) return "a promise. Await it first.";
  if (Array.isArray(target)) return "a list. For routes, use createAsyncTestClient.";
  return (
    `${inspect(target, { depth: -1 })}. It takes an App, an object with fetch, a Node listener, ` +
    "a Fastify instance, an http.Server or a URL."
  );
}
