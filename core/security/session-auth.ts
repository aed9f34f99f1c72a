import type { Awaitable } from "../awaitable.ts";
import { ConfigurationError } from "../configuration-error.ts";
import type { Connection } from "../http/connection.ts";
import {
  AuthenticationMiddleware,
  type AuthenticationOptions,
  type AuthenticationResult,
  cookieScheme,
  isSomebody,
} from "./authentication.ts";

type SessionOf = Connection["session"];

export interface SessionAuthOptions<User> extends AuthenticationOptions {
  /** Finds the user of a session that is not empty. Give nothing if nobody is logged in. */
  retrieveUser: (session: SessionOf, connection: Connection) => Awaitable<User | null | undefined>;
  /** The session's cookie, for the OpenAPI document. Default: `session`. */
  cookieName?: string;
}

/** Authenticates by the session, and so comes after `sessions()`. `auth` is the session. */
export class SessionAuth<User> extends AuthenticationMiddleware<User, SessionOf> {
  readonly #retrieveUser: SessionAuthOptions<User>["retrieveUser"];

  constructor({ retrieveUser, cookieName = "session", ...options }: SessionAuthOptions<User>) {
    super({ securitySchemes: cookieScheme(cookieName), ...options });
    if (typeof retrieveUser !== "function") {
      throw new ConfigurationError("SessionAuth needs a retrieveUser function.");
    }
    this.#retrieveUser = retrieveUser;
  }

  async authenticate(
    connection: Connection,
  ): Promise<AuthenticationResult<User, SessionOf> | undefined> {
    const { session } = connection;
    if (Object.keys(session).length === 0) return undefined;
    const user = await this.#retrieveUser(session, connection);
    return isSomebody(user) ? { user, auth: session } : undefined;
  }
}
