import { ConfigurationError } from "../configuration-error.ts";
import type { Connection, ConnectionScope } from "../http/connection.ts";
import { HTTP_METHODS, type HttpMethod } from "../http/methods.ts";
import { splitPath } from "../http/target.ts";

/** When a middleware stands aside. */
export interface Skipping {
  /** Default: both. */
  scopes?: readonly ConnectionScope[];
  /** Paths to leave alone. A string is a prefix of whole segments; a pattern needs a `RegExp`. */
  exclude?: string | RegExp | readonly (string | RegExp)[];
  excludeMethods?: readonly HttpMethod[];
  /** A route whose `opt` has this key set is left alone. */
  excludeOptKey?: string;
}

export const SKIPPING_OPTION_NAMES = ["scopes", "exclude", "excludeMethods", "excludeOptKey"];

/** A mistyped scope would switch the middleware off everywhere, so no rule is taken on trust. */
export function checkSkipping(
  owner: string,
  { scopes, exclude, excludeMethods = [] }: Skipping,
): void {
  const isListOf = (given: unknown, known: readonly string[]) =>
    Array.isArray(given) && given.every((each) => known.includes(each));
  if (scopes && (scopes.length === 0 || !isListOf(scopes, ["http", "websocket"]))) {
    throw new ConfigurationError(`${owner}: scopes is a list of "http" and "websocket".`);
  }
  if (!isListOf(excludeMethods, HTTP_METHODS)) {
    throw new ConfigurationError(
      `${owner}: excludeMethods is a list of ${HTTP_METHODS.join(", ")}.`,
    );
  }
  pathMatcher(exclude);
}

/** Whether the middleware skips this connection. Nothing, when it never skips any. */
export function skipper(rules: Skipping): ((connection: Connection) => boolean) | undefined {
  const { scopes, exclude, excludeMethods } = rules;
  if (!scopes && !exclude && !excludeMethods) return undefined;
  const excludes = pathMatcher(exclude);
  const methods: readonly string[] = excludeMethods ?? [];
  return (connection) =>
    (scopes !== undefined && !scopes.includes(connection.scope)) ||
    (connection.scope === "http" && methods.includes(connection.method)) ||
    (exclude !== undefined && excludes(connection.path));
}

/** Whether the middleware skips every connection to a route, so that it is no part of it. */
export function skipsRoute(
  { scopes, exclude, excludeMethods, excludeOptKey }: Skipping,
  route: { method: string; path: string; opt: Readonly<Record<string, unknown>> },
): boolean {
  // What a pattern makes of a parameter's value is known only when a request brings one.
  const literalPart = route.path.split("/{", 1).join();
  const decidable = [exclude ?? []]
    .flat()
    .filter(
      (each) => typeof each === "string" || (literalPart === route.path && route.method !== "ANY"),
    );
  return (
    (excludeOptKey !== undefined && Boolean(route.opt[excludeOptKey])) ||
    scopes?.includes(route.method === "WEBSOCKET" ? "websocket" : "http") === false ||
    answeredBy(route.method).every((method) => excludeMethods?.some((each) => each === method)) ||
    pathMatcher(decidable)(literalPart)
  );
}

function answeredBy(method: string): string[] {
  return method === "GET" ? ["GET", "HEAD"] : [method];
}

/** The router takes `..` as it is, but a mounted app may follow it out of the excluded part. */
const CLIMBS = /(?:[/\\]|%2F)\.\.(?:[/\\;#]|%2F|$)/;

function pathMatcher(exclude: Skipping["exclude"] = []): (path: string) => boolean {
  const tests = [exclude].flat().map((each) => {
    // `search`, unlike `test`, keeps no position between calls on a global pattern.
    if (each instanceof RegExp) return (path: string) => path.search(each) >= 0;
    if (typeof each !== "string") throw new ConfigurationError("exclude takes paths and RegExps.");
    if (/[*^$]|\{.*\}/.test(each)) {
      throw new ConfigurationError(
        `exclude: "${each}" is a plain prefix. A pattern needs a RegExp.`,
      );
    }
    const prefix = ["", ...splitPath(each), ""].join("/");
    return (path: string) => `${path}/`.startsWith(prefix);
  });
  return (path) => tests.some((test) => test(path)) && !CLIMBS.test(path);
}
