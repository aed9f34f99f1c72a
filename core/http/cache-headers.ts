import { createHash } from "node:crypto";
import { ConfigurationError } from "../configuration-error.ts";
import type { ResponseBody } from "./response.ts";

/** The directives of `Cache-Control` (RFC 9111, section 5.2.2). Times are in seconds. */
export interface CacheControl {
  maxAge?: number;
  sMaxage?: number;
  staleWhileRevalidate?: number;
  staleIfError?: number;
  public?: boolean;
  private?: boolean;
  noCache?: boolean;
  noStore?: boolean;
  noTransform?: boolean;
  mustRevalidate?: boolean;
  proxyRevalidate?: boolean;
  mustUnderstand?: boolean;
  immutable?: boolean;
}

export function formatCacheControl(directives: CacheControl | string): string {
  if (typeof directives === "string") return directives;
  return Object.entries(directives)
    .filter(([, value]) => value !== undefined && value !== false)
    .map(([key, value]) => {
      const name = key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
      return value === true ? name : `${name}=${value}`;
    })
    .join(", ");
}

/** A fixed entity tag, or `true` for a hash of each body. */
export type ETag = true | string | { value: string; weak?: boolean };

/** Gives the function that tags a body. A stream cannot be hashed ahead, so `true` skips it. */
export function entityTagger(etag: ETag): (body: ResponseBody) => string | undefined {
  if (etag === true) {
    return (body) =>
      typeof body === "string" || body instanceof Uint8Array
        ? `"${createHash("sha256").update(body).digest("base64url").slice(0, 27)}"`
        : undefined;
  }
  const { value, weak = false } = typeof etag === "string" ? { value: etag } : etag;
  const tag = /^(W\/)?".*"$/.test(value) ? value : `${weak ? "W/" : ""}"${value}"`;
  if (!/^(W\/)?"[!#-~]*"$/.test(tag)) {
    throw new ConfigurationError(`The etag ${tag} must be printable ASCII with no space or quote.`);
  }
  return () => tag;
}

/** Whether `If-None-Match` names `etag`, by weak comparison (RFC 9110, section 13.1.2). */
export function namesEntity(ifNoneMatch: string, etag: string): boolean {
  if (ifNoneMatch === "*") return true;
  const tags: readonly string[] = ifNoneMatch.match(/"[^"]*"/g) ?? [];
  return tags.includes(etag.replace(/^W\//, ""));
}

/** Whether `If-Match` or `If-Range` names `etag`, by strong comparison: a weak tag never matches. */
export function namesStrongly(list: string, etag: string | null): boolean {
  const tags = list.match(/(W\/)?"[^"]*"/g) ?? [];
  return tags.some((tag) => !tag.startsWith("W/") && tag === etag);
}
