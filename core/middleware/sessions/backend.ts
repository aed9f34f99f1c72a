import type { App } from "../../app/app.ts";
import type { Awaitable } from "../../awaitable.ts";

/** What a session holds. It is kept as JSON. */
export type SessionData = Record<string, unknown>;

export interface SessionContext {
  readonly app: App;
  readonly cookieName: string;
  /** Seconds that a session lives after it was last written. */
  readonly maxAge: number;
}

/** Where sessions are kept. A token is the text in the client's cookie, and is never to be trusted. */
export interface SessionBackend {
  /** True if `load` extends a session's life, so that the cookie must outlast `maxAge`. */
  readonly renewOnAccess?: boolean;
  /** Gives `undefined` for a token that is forged, expired or unknown. */
  load(token: string, context: SessionContext): Awaitable<SessionData | undefined>;
  /**
   * Keeps the data, and gives the token to send. `token` is one that `load` accepted, or `undefined`
   * for a new session. It gives `undefined`, and keeps nothing, if that session has ended meanwhile.
   */
  save(
    data: SessionData,
    token: string | undefined,
    context: SessionContext,
  ): Awaitable<string | undefined>;
  delete(token: string, context: SessionContext): Awaitable<void>;
}
