import { BlockList, isIP } from "node:net";
import { ConfigurationError } from "../configuration-error.ts";
import { listedIn } from "../http/vary.ts";
import { refuseUnknownOptions } from "../options.ts";
import { wholeNumber } from "./built-in.ts";
import { defineMiddleware, type MiddlewareDefinition } from "./middleware.ts";

/** The proxies' addresses or CIDR ranges; or, if nothing else can reach the app, how many there are. */
export type TrustProxyOptions = { addresses: readonly string[] } | { hops: number };

/**
 * Takes the client's address, the scheme and the host from `X-Forwarded-For`, `-Proto` and `-Host`,
 * when a trusted proxy sent them. Put it first in the App's middleware.
 */
export function trustProxy(options: TrustProxyOptions): MiddlewareDefinition {
  const trusts = trustTest(options);
  return defineMiddleware({
    name: "trustProxy",
    beforeRouting: true,
    handle: (next) => (connection) => {
      const { headers } = connection;
      if (!trusts(connection.client?.host ?? "", 0)) return next(connection);

      // Each proxy appends its peer. What stands left of the first stranger, the stranger wrote.
      const chain = listedIn(headers, "x-forwarded-for").map(withoutPort).reverse();
      const client = chain.find((address, index) => !trusts(address, index + 1)) ?? chain.at(-1);
      if (client && isIP(client)) connection.client = { host: client, port: 0 };

      const scheme = listedIn(headers, "x-forwarded-proto").at(-1);
      if (scheme) connection.scheme = scheme === "https" || scheme === "wss" ? "https" : "http";
      const host = listedIn(headers, "x-forwarded-host").at(-1);
      if (host) headers.set("host", host);
      return next(connection);
    },
  });
}

function trustTest(options: TrustProxyOptions): (address: string, hop: number) => boolean {
  if (Object.keys(options ?? {}).length !== 1 || Array.isArray(options)) {
    throw new ConfigurationError("trustProxy takes either { addresses } or { hops }.");
  }
  refuseUnknownOptions("trustProxy", options, ["addresses", "hops"]);
  if ("hops" in options) {
    const hops = wholeNumber("trustProxy: hops", options.hops, 1);
    return (_address, hop) => hop < hops;
  }
  const trusted = new BlockList();
  for (const range of [options.addresses].flat()) {
    const [, address = "", bits] = /^([^/]+)(?:\/(\d+))?$/.exec(range) ?? [];
    const width = isIP(address) === 4 ? 32 : 128;
    if (!isIP(address) || Number(bits) > width) {
      throw new ConfigurationError(`trustProxy: "${range}" is not an IP address or a CIDR range.`);
    }
    trusted.addSubnet(address, Number(bits ?? width), familyOf(address));
  }
  return (address) => isIP(address) !== 0 && trusted.check(address, familyOf(address));
}

function familyOf(address: string): "ipv4" | "ipv6" {
  return isIP(address) === 4 ? "ipv4" : "ipv6";
}

/** Some proxies write `1.2.3.4:5678` or `[::1]:5678`. */
function withoutPort(address: string): string {
  return address.replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, "$1$2");
}
