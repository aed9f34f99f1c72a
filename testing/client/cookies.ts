import type { CookieJar } from "tough-cookie";
import { type Cookie, formatSetCookie, parseCookies } from "../../core/http/cookies.ts";
import { HeaderMap } from "../../core/http/headers.ts";
import { requirePeer } from "../../core/optional-peer.ts";
import type { TestRequest } from "./request.ts";

/** Most clients never see a cookie, so the library is loaded, and asked, only once there is one. */
export class LazyJar {
  #jar: CookieJar | undefined;

  get jar(): CookieJar {
    return (this.#jar ??= new (library().CookieJar)(undefined, { rejectPublicSuffixes: false }));
  }

  static from(saved: string): LazyJar {
    const held = new LazyJar();
    held.load(saved);
    return held;
  }

  /** The jar as text, for another thread. */
  save(): string {
    return JSON.stringify(this.jar);
  }

  load(saved: string): void {
    this.#jar = library().CookieJar.deserializeSync(saved);
  }

  empty(): void {
    this.#jar = undefined;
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

  takeFrom(headers: HeaderMap, url: string): void {
    if (!headers.has("set-cookie")) return;
    for (const line of headers.getSetCookie()) {
      this.jar.setCookieSync(line, url, { ignoreError: true });
    }
  }
}

function library() {
  return requirePeer<typeof import("tough-cookie")>("tough-cookie", "The cookie jar");
}

/** A client's cookies, as its base URL's host sees them on any path. Values are decoded. */
export class Cookies {
  readonly #held: LazyJar;
  readonly #url: string;

  constructor(held: LazyJar, baseUrl: URL) {
    this.#held = held;
    this.#url = baseUrl.origin;
  }

  get(name: string): string | undefined {
    return this.#values()[name];
  }

  all(): Record<string, string | undefined> {
    return { ...this.#values() };
  }

  set(name: string, value: string, attributes: Omit<Cookie, "name" | "value"> = {}): void {
    this.#held.jar.setCookieSync(formatSetCookie({ ...attributes, name, value }), this.#url);
  }

  delete(name: string): void {
    for (const cookie of this.#live()) if (cookie.key === name) cookie.setMaxAge(0);
  }

  clear(): void {
    this.#held.empty();
  }

  #values() {
    const pairs = this.#live().map((cookie) => cookie.cookieString());
    return parseCookies(pairs.join("; "));
  }

  #live() {
    // A Secure cookie is listed even where it would not be sent.
    const url = this.#url.replace(/^http:/, "https:");
    return this.#held.jar.getCookiesSync(url, { allPaths: true, sort: true });
  }
}
