import { ConfigurationError } from "../configuration-error.ts";
import type { Connection } from "../http/connection.ts";
import { type Cookie, formatSetCookie, mustBeSecure } from "../http/cookies.ts";
import { refuseUnknownOptions } from "../options.ts";

/** The name and attributes of a cookie that a middleware sets. It is `Secure` over HTTPS unless told. */
export type CookieOptions = Partial<Omit<Cookie, "value" | "maxAge" | "expires">>;

const OPTION_NAMES = ["name", "domain", "path", "httpOnly", "secure", "partitioned", "sameSite"];

/** With its name (RFC 6265, section 6.1). */
const LARGEST_COOKIE = 4096;

/** A cookie that a middleware sets, checked when the app is built. */
export class OwnCookie {
  readonly name: string;
  readonly path: string;
  readonly #attributes: CookieOptions;

  constructor(
    owner: string,
    given: CookieOptions = {},
    defaults: { name: string; httpOnly: boolean },
  ) {
    refuseUnknownOptions(`The cookie of ${owner}`, given, OPTION_NAMES);
    const { name = defaults.name, path = "/", httpOnly = defaults.httpOnly } = given;
    const needsSecure = mustBeSecure({ ...given, name });
    if (needsSecure && given.secure === false) {
      throw new ConfigurationError(`${owner}: browsers accept this cookie only if it is secure.`);
    }
    this.name = name;
    this.path = path;
    this.#attributes = { ...given, path, httpOnly, secure: needsSecure || given.secure };
    try {
      formatSetCookie(this.holding("", "https"));
    } catch (error) {
      throw new ConfigurationError(`${owner}: the cookie cannot be sent: ${String(error)}`);
    }
  }

  holding(value: string, scheme: Connection["scheme"], maxAge?: number): Cookie {
    if (this.name.length + value.length > LARGEST_COOKIE) {
      throw new RangeError(
        `The cookie ${this.name} is over the ${LARGEST_COOKIE} bytes that browsers keep`,
      );
    }
    const secure = this.#attributes.secure ?? scheme === "https";
    return { ...this.#attributes, name: this.name, value, secure, maxAge };
  }

  /** What tells a client to drop the cookie. */
  removal(scheme: Connection["scheme"]): Cookie {
    return { ...this.holding("", scheme, 0), expires: new Date(0) };
  }
}
