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

export function formatSetCookie({ path = "/", sameSite = "lax", ...cookie }: Cookie): string {
  return stringifySetCookie({ ...cookie, path, sameSite });
}

/** A malformed cookie is skipped or left undecoded; it never hides the ones beside it. */
export function parseCookies(header: string | null): Readonly<Record<string, string | undefined>> {
  return parseCookie(header ?? "");
}
