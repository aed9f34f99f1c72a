import { domainToASCII } from "node:url";
import { ConfigurationError } from "../configuration-error.ts";
import { ClientException } from "../http/exceptions.ts";
import { basicsOf } from "./built-in.ts";
import { defineMiddleware, type MiddlewareDefinition } from "./middleware.ts";
import type { Skipping } from "./skipping.ts";

/** A name or a bracketed IPv6 address; then a final dot and a port, which do not count. */
const HOST = /^([\w-]+(?:\.[\w-]+)*|\[[\da-f:.]+\])\.?(?::\d*)?$/;

/**
 * Answers 400 unless the `Host` header names one of `hosts`, on any port. `*.example.com` is every
 * name below that one. `X-Forwarded-Host` counts only after `trustProxy`.
 */
export function allowedHosts(
  hosts: readonly string[],
  options: Pick<Skipping, "exclude" | "scopes"> = {},
): MiddlewareDefinition {
  if (!Array.isArray(hosts) || hosts.length === 0) {
    throw new ConfigurationError('allowedHosts takes a list, such as ["example.com"].');
  }
  const tests = hosts.map(hostTest);
  return defineMiddleware({
    ...basicsOf("allowedHosts", options, []),
    beforeRouting: true,
    handle: (next) => (connection) => {
      const host = HOST.exec(connection.headers.get("host")?.toLowerCase() ?? "")?.[1] ?? "";
      if (!tests.some((test) => test(host))) throw new ClientException("This host is not allowed");
      return next(connection);
    },
  });
}

function hostTest(pattern: string): (host: string) => boolean {
  if (pattern === "*") return () => true;
  const isWildcard = pattern.startsWith("*.");
  const written = isWildcard ? pattern.slice(2) : pattern;
  const name = written.includes("/") ? undefined : HOST.exec(domainToASCII(written))?.[1];
  if (name === undefined) {
    throw new ConfigurationError(
      `allowedHosts: "${pattern}" is not a host. Give no scheme or port, and "*." only at the start.`,
    );
  }
  return (host) => (isWildcard ? host.endsWith(`.${name}`) : host === name);
}
