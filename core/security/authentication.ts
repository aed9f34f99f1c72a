import type { OpenAPIV3_1 } from "openapi-types";
import { andThen, type Awaitable } from "../awaitable.ts";
import { type Connection, exchangeOf } from "../http/connection.ts";
import { NotAuthorizedException } from "../http/exceptions.ts";
import type { HttpResponse } from "../http/response.ts";
import { basicsOf } from "../middleware/built-in.ts";
import {
  defineMiddleware,
  type MiddlewareDefinition,
  type Next,
} from "../middleware/middleware.ts";
import type { Skipping } from "../middleware/skipping.ts";

export interface AuthenticationResult<User, Auth = undefined> {
  user: User;
  /** The credential that the user showed. */
  auth?: Auth;
}

export interface AuthenticationOptions extends Skipping {
  /** Let callers who show no credential through, with no `user`. Default: false. */
  optional?: boolean;
  /** The ways to authenticate, by name, for the OpenAPI document. Any one of them is enough. */
  securitySchemes?: Readonly<Record<string, OpenAPIV3_1.SecuritySchemeObject>>;
  /** The `WWW-Authenticate` header of the 401. */
  challenge?: string;
}

const AUTHENTICATION_OPTION_NAMES = ["optional", "securitySchemes", "challenge"] as const;

/** A look-up that fails, such as `key && users.get(key)`, must not let anyone in. 0 may be an id. */
export function isSomebody<User>(user: User): user is NonNullable<User> {
  return user === 0 || Boolean(user);
}

/** A scheme that is named for its cookie, so that two kinds of cookie are two in the document. */
export function cookieScheme(name: string): Record<string, OpenAPIV3_1.SecuritySchemeObject> {
  return { [`${name.replace(/[^\w.-]/g, "_")}Cookie`]: { type: "apiKey", in: "cookie", name } };
}

/**
 * Middleware that sets `connection.user` and `connection.auth`, or answers 401. Subclass it, and put
 * an instance in `middleware`. The opt key is `excludeFromAuth`.
 */
export abstract class AuthenticationMiddleware<User, Auth = undefined> {
  // An instance is its own definition: the constructor copies these, and the rest, from one.
  declare readonly name: string;
  declare readonly handle: MiddlewareDefinition["handle"];

  readonly #optional: boolean;
  readonly #headers: Record<string, string>;

  constructor(options: AuthenticationOptions = {}) {
    const { optional = false, securitySchemes, challenge } = options;
    const required = Object.keys(securitySchemes ?? {}).map((name) => ({ [name]: [] }));
    const definition: MiddlewareDefinition = defineMiddleware({
      excludeOptKey: "excludeFromAuth",
      ...basicsOf(new.target.name || "authentication", options, AUTHENTICATION_OPTION_NAMES),
      securitySchemes,
      security: optional && securitySchemes ? [...required, {}] : required,
      raises: [NotAuthorizedException],
      handle: (next) => (connection) => this.#admit(connection, next),
    });
    Object.assign(this, definition);
    this.#optional = optional;
    this.#headers = challenge ? { "www-authenticate": challenge } : {};
  }

  /** Says who is calling. Give nothing if no credential was shown; throw a 401 for a bad one. */
  abstract authenticate(
    connection: Connection,
  ): Awaitable<AuthenticationResult<User, Auth> | null | undefined>;

  /** `connection.user` with this middleware's type. A 401 if there is none. */
  userOf(connection: Connection): User {
    return this.#resultOf(connection).user;
  }

  /** `connection.auth`, likewise. */
  authOf(connection: Connection): Auth {
    return this.#resultOf(connection).auth as Auth;
  }

  #admit(connection: Connection, next: Next): Awaitable<HttpResponse> {
    // Only the automatic OPTIONS gets here with no route. Like a guard, this leaves it alone.
    if (connection.method === "OPTIONS" && !connection.route) return next(connection);
    return andThen(this.authenticate(connection), (result) => {
      if (!result || !isSomebody(result.user)) {
        if (this.#optional) return next(connection);
        throw new NotAuthorizedException({ headers: this.#headers });
      }
      const exchange = exchangeOf(connection);
      exchange.user = result.user;
      exchange.auth = result.auth;
      return next(connection);
    });
  }

  #resultOf({ user, auth }: Connection): AuthenticationResult<User, Auth> {
    if (user === undefined) throw new NotAuthorizedException({ headers: this.#headers });
    return { user: user as User, auth: auth as Auth };
  }
}
