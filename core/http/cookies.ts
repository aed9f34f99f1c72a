import { isUtf8 } from "node:buffer";
import { parseCookie, stringifySetCookie } from "cookie";

/** A cookie to set. `path` is `/` and `sameSite` is `lax` unless given. */
export interface Cookie {
  name: string;
  value: string;
  /** Seconds. */
  maxAge?: number;
  expires?: Date;
  domain?: string;
  path?: string;
  httpOnly?: boolean;
  /** Default: true where browsers demand it, as they do with `sameSite: "none"`. */
  secure?: boolean;
  partitioned?: boolean;
  sameSite?: "lax" | "strict" | "none";
}

/** Cookies in full, or just names and values. */
export type CookiesInput = readonly Cookie[] | Readonly<Record<string, string>>;

export function listCookies(cookies: CookiesInput): readonly Cookie[] {
  if (Array.isArray(cookies)) return cookies;
  return Object.entries(cookies).map(([name, value]) => ({ name, value }));
}

/** Browsers drop these without a word unless they are `Secure` (RFC 6265bis, section 5.7). */
export function mustBeSecure({ name, sameSite, partitioned }: Omit<Cookie, "value">): boolean {
  return /^__(Host|Secure)-/i.test(name) || sameSite === "none" || partitioned === true;
}

export function formatSetCookie(cookie: Cookie): string {
  const { name, domain, path = "/", sameSite = "lax", secure = mustBeSecure(cookie) } = cookie;
  if (/^__Host-/i.test(name) && (domain || path !== "/")) {
    throw new TypeError(`Browsers accept ${name} only with the path "/" and no domain`);
  }
  return stringifySetCookie({ ...cookie, path, sameSite, secure });
}

/** A malformed cookie is skipped or left undecoded; it never hides the ones beside it. */
export function parseCookies(header: string | null): Readonly<Record<string, string | undefined>> {
  return parseCookie(header?.replace(/[\x80-\xff]+/g, fromUtf8) ?? "");
}

/** Browsers send what a script wrote as UTF-8, and Node reads a header's bytes as Latin-1. */
function fromUtf8(latin1: string): string {
  const bytes = Buffer.from(latin1, "latin1");
  return isUtf8(bytes) ? bytes.toString() : latin1;
}
