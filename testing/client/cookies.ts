import type { CookieJar } from "tough-cookie";
import { type Cookie, formatSetCookie, parseCookies } from "../../core/http/cookies.ts";
import { HeaderMap } from "../../core/http/headers.ts";
import { requirePeer } from "../../core/optional-peer.ts";
import type { TestRequest } from "./request.ts";

/** Browsers keep no cookie for longer than 400 days. */
const LONGEST_LIFE_SECONDS = 400 * 86_400;

/** Most clients never see a cookie, so the library is loaded, and asked, only once there is one. */
export class LazyJar {
  #jar: CookieJar | undefined;

  static from(saved: string | undefined): LazyJar {
    const held = new LazyJar();
    held.load(saved);
    return held;
  }

  /** The jar as text, for another thread. */
  save(): string | undefined {
    return JSON.stringify(this.#jar);
  }

  /** Replaces all cookies with those that were saved. */
  load(saved: string | undefined): void {
    this.#jar = saved === undefined ? saved : library().CookieJar.deserializeSync(saved);
  }

  /** Takes a `Set-Cookie` line from `url`, and says whether a browser would have taken it. */
  store(line: string, url: string): boolean {
    const { Cookie, CookieJar } = library();
    const cookie = Cookie.parse(line);
    if (!cookie) return false;
    // The library counts Max-Age from a cookie's last use, so one in use would never expire.
    if (typeof cookie.maxAge === "number" && cookie.maxAge > 0) {
      cookie.expires = new Date(Date.now() + Math.min(cookie.maxAge, LONGEST_LIFE_SECONDS) * 1000);
      cookie.maxAge = null;
    }
    // It also decodes a request's path before it compares the cookie's with it.
    cookie.path &&= decodedIfValid(cookie.path);
    this.#jar ??= new CookieJar(undefined, { rejectPublicSuffixes: false });
    return this.#jar.setCookieSync(cookie, url, { ignoreError: true }) !== undefined;
  }

  /** The `Cookie` header that a browser would send to `url`, or to any path of its host. */
  headerFor(url: string, options: { allPaths?: boolean } = {}): string {
    return this.#jar?.getCookieStringSync(url, options) ?? "";
  }

  /** Removes the cookies of that name on every path of the URL's host. */
  remove(name: string, url: string): void {
    for (const cookie of this.#jar?.getCookiesSync(url, { allPaths: true }) ?? []) {
      if (cookie.key === name) cookie.setMaxAge(0);
    }
  }

  /** `request` with the cookies that a browser would send. Those that it names itself win. */
  addTo(request: TestRequest): TestRequest {
    const stored = this.#jar?.getCookiesSync(request.url, { sort: true });
    if (!stored?.length) return request;
    const own = parseCookies(request.headers.get("cookie"));
    const headers = HeaderMap.fromParsed(request.headers.toJSON());
    for (const cookie of stored) {
      if (own[cookie.key] === undefined) headers.append("cookie", cookie.cookieString());
    }
    return { ...request, headers };
  }

  takeFrom(headers: Pick<HeaderMap, "has" | "getSetCookie">, url: string): void {
    if (!headers.has("set-cookie")) return;
    for (const line of headers.getSetCookie()) this.store(line, url);
  }
}

function library() {
  return requirePeer<typeof import("tough-cookie")>("tough-cookie", "The cookie jar");
}

function decodedIfValid(path: string): string {
  try {
    return decodeURI(path);
  } catch {
    return path;
  }
}

/** A client's cookies, as its base URL's host sees them on any path. Values are decoded. */
export class Cookies {
  readonly #jar: LazyJar;
  readonly #url: string;

  constructor(jar: LazyJar, baseUrl: URL) {
    this.#jar = jar;
    // A Secure cookie is listed even where it would not be sent.
    this.#url = `https://${baseUrl.host}`;
  }

  get(name: string): string | undefined {
    return this.#values()[name];
  }

  all(): Record<string, string | undefined> {
    return { ...this.#values() };
  }

  set(name: string, value: string, attributes: Omit<Cookie, "name" | "value"> = {}): void {
    const line = formatSetCookie({ ...attributes, name, value });
    if (this.#jar.store(line, this.#url)) return;
    throw new TypeError(`A browser would not take this cookie from ${this.#url}: ${line}`);
  }

  delete(name: string): void {
    this.#jar.remove(name, this.#url);
  }

  clear(): void {
    this.#jar.load(undefined);
  }

  #values() {
    return parseCookies(this.#jar.headerFor(this.#url, { allPaths: true }));
  }
}
