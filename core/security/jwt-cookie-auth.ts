import type { Connection } from "../http/connection.ts";
import type { Cookie } from "../http/cookies.ts";
import { type CookieOptions, OwnCookie } from "../middleware/own-cookie.ts";
import { BEARER_SCHEME, JwtAuth, type JwtAuthOptions, type TokenOptions } from "./jwt-auth.ts";

/** `JwtAuth` that also takes the token from a cookie: by default `token`, HttpOnly, SameSite Lax. */
export class JwtCookieAuth<User> extends JwtAuth<User> {
  readonly #cookie: OwnCookie;

  constructor({ cookie: given, ...options }: JwtAuthOptions<User> & { cookie?: CookieOptions }) {
    const cookie = new OwnCookie("JwtCookieAuth", given, { name: "token", httpOnly: true });
    const tokenCookie = { type: "apiKey", in: "cookie", name: cookie.name } as const;
    super({ securitySchemes: { tokenCookie, ...BEARER_SCHEME }, ...options });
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

  protected override tokenOf(connection: Connection): string | undefined {
    return super.tokenOf(connection) ?? connection.cookies[this.#cookie.name];
  }
}
