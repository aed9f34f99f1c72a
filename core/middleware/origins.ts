import { ConfigurationError } from "../configuration-error.ts";

/** Each is an origin (`https://app.example`, `https://*.example`), or a pattern for a whole origin. */
export type Origins = readonly (string | RegExp)[];

export function originMatcher(option: string, origins: Origins): (origin: string) => boolean {
  if (!Array.isArray(origins)) throw new ConfigurationError(`${option} takes a list of origins.`);
  const tests = origins.map((each: string | RegExp) => {
    if (typeof each === "string") return literalTest(option, each);
    // Unanchored, /shop\.example/ would let in shop.example.evil.test.
    const whole = new RegExp(`^(?:${each.source})$`, each.flags.replace(/[gmy]/g, ""));
    return (origin: string) => whole.test(origin);
  });
  return (origin) => tests.some((test) => test(origin));
}

function literalTest(option: string, given: string): (origin: string) => boolean {
  if (given === "null") return (origin) => origin === given;
  const [, scheme, wildcard, host] =
    /^([a-z][\w+.-]*:\/\/)(\*\.)?([^/*?#@\s]+)\/?$/i.exec(given) ?? [];
  if (!host || !URL.canParse(scheme + host)) {
    throw new ConfigurationError(
      `${option}: "${given}" is not an origin, such as "https://app.example" or "https://*.example".`,
    );
  }
  // As a browser writes it: lower case, Punycode, and no default port.
  const url = new URL(scheme + host);
  const start = `${url.protocol}//`;
  if (!wildcard) return (origin) => origin === start + url.host;
  const end = `.${url.host}`;
  return (origin) =>
    origin.startsWith(start) &&
    origin.endsWith(end) &&
    /^[\w-]+(\.[\w-]+)*$/.test(origin.slice(start.length, -end.length));
}
