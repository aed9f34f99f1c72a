/** The address at which the code under test expects an API. */
export class BaseUrl {
  readonly #origin: string;
  readonly #prefix: string;

  /** `defaultPrefix` is the path to assume when `given` has none. */
  constructor(given: string | URL, defaultPrefix = "") {
    const url = URL.parse(String(given));
    if (!url?.protocol.startsWith("http")) {
      throw new TypeError(`baseUrl must be an http or https URL, not "${String(given)}"`);
    }
    this.#origin = url.origin;
    this.#prefix = url.pathname.replace(/\/+$/, "") || defaultPrefix;
  }

  /** The rest of a URL's path, if the URL is at or below this one. */
  pathOf(address: string): string | undefined {
    const { origin, pathname } = new URL(address);
    if (origin !== this.#origin || !`${pathname}/`.startsWith(`${this.#prefix}/`)) return undefined;
    return pathname.slice(this.#prefix.length) || "/";
  }
}
