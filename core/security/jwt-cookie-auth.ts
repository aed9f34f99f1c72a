import type { Connection } from "../http/connection.ts";
import { type Cookie, formatSetCookie } from "../http/cookies.ts";
import { NotAuthorizedException } from "../http/exceptions.ts";
import { type CookieOptions, OwnCookie } from "../middleware/own-cookie.ts";
import { type AuthenticationResult, cookieScheme } from "./authentication.ts";
import {
  BEARER_SCHEME,
  JwtAuth,
  type JwtAuthOptions,
  type JwtClaims,
  type TokenOptions,
} from "./jwt-auth.ts";

/** `JwtAuth` that also takes the token from a cookie: by default `token`, HttpOnly, SameSite Lax. */
export class JwtCookieAuth<User> extends JwtAuth<User> {
  readonly #cookie: OwnCookie;

  constructor({ cookie: given, ...options }: JwtAuthOptions<User> & { cookie?: CookieOptions }) {
    const cookie = new OwnCookie("JwtCookieAuth", given, { name: "token", httpOnly: true });
    super({ securitySchemes: { ...cookieScheme(cookie.name), ...BEARER_SCHEME }, ...options });
    this.#cookie = cookie;
  }

  /** The cookie that logs `subject` in, for a reply's `cookies`. */
  async loginCookie(
    connection: Connection,
    subject: string,
    options: TokenOptions = {},
  ): Promise<Cookie> {
    const token = await this.createToken(subject, options);
    return this.#cookie.holding(token, connection.scheme, options.expiresIn ?? this.expiresIn);
  }

  /** The cookie that makes a browser forget the token. The token itself stays valid. */
  logoutCookie(connection: Connection): Cookie {
    return this.#cookie.removal(connection.scheme);
  }

  /** A refused cookie is dropped, or its holder could not even reach an `optional` login page. */
  override async authenticate(
    connection: Connection,
  ): Promise<AuthenticationResult<User, JwtClaims> | undefined> {
    try {
      return await super.authenticate(connection);
    } catch (error) {
      if (!(error instanceof NotAuthorizedException) || super.tokenOf(connection)) throw error;
      const removal = { "set-cookie": formatSetCookie(this.logoutCookie(connection)) };
      throw Object.assign(error, { headers: { ...error.headers, ...removal } });
    }
  }

  protected override tokenOf(connection: Connection): string | undefined {
    return super.tokenOf(connection) ?? connection.cookies[this.#cookie.name];
  }
}
