import type { App } from "../../app/app.ts";
import { engineOf } from "../../app/internals.ts";
import { keepOutOfCache } from "../../cache/personal.ts";
import { ConfigurationError } from "../../configuration-error.ts";
import { type Connection, exchangeOf } from "../../http/connection.ts";
import type { Cookie } from "../../http/cookies.ts";
import type { Exchange } from "../../http/exchange.ts";
import { isStreamed } from "../../http/response.ts";
import { addVary } from "../../http/vary.ts";
import { basicsOf, wholeNumber } from "../built-in.ts";
import { defineMiddleware, type MiddlewareDefinition } from "../middleware.ts";
import { type CookieOptions, OwnCookie } from "../own-cookie.ts";
import type { Skipping } from "../skipping.ts";
import type { SessionBackend, SessionData } from "./backend.ts";
import { Session, type SessionSettings } from "./session.ts";
import { StoreSessionBackend } from "./store-backend.ts";

export interface SessionOptions extends Skipping {
  /** Default: `new StoreSessionBackend()`. */
  backend?: SessionBackend;
  /** Default: `session`, HttpOnly, SameSite Lax. */
  cookie?: CookieOptions;
  /** Seconds that a session lives after it was last changed. Default: 14 days. */
  maxAge?: number;
}

const settingsByMiddleware = new WeakMap<MiddlewareDefinition, SessionSettings>();
const sessionsInUse = new WeakMap<Exchange, Session>();

/** Gives each connection a `session`, which is saved if it changes. The opt key is `skipSession`. */
export function sessions(options: SessionOptions = {}): MiddlewareDefinition {
  const basics = basicsOf("sessions", options, ["backend", "cookie", "maxAge"]);
  const settings: SessionSettings = {
    backend: options.backend ?? new StoreSessionBackend(),
    cookie: new OwnCookie("sessions", options.cookie, { name: "session", httpOnly: true }),
    maxAge: wholeNumber("sessions: maxAge", options.maxAge ?? 14 * 86_400, 1),
  };
  if (typeof settings.backend.load !== "function") {
    throw new ConfigurationError(
      "sessions: backend is a SessionBackend, such as new StoreSessionBackend().",
    );
  }

  const definition = defineMiddleware({
    excludeOptKey: "skipSession",
    ...basics,
    handle: (next) => async (connection) => {
      const exchange = exchangeOf(connection);
      const session = await Session.load(settings, connection);
      const save = install(session, exchange);

      const response = await next(connection);
      addVary(response.headers, "Cookie");
      // A login that failed halfway must not count.
      if (response.status >= 500) return response;
      for (const cookie of await save()) response.setCookie(cookie);
      if (response.status === 101 || isStreamed(response.body)) {
        // No cookie can follow the headers, but a session in a store needs none to change.
        // Clean-ups run last first, so this one follows the end of the socket or the stream.
        exchange.cleanUps.unshift(() => session.isEstablished && save());
      }
      return response;
    },
  });
  settingsByMiddleware.set(definition, settings);
  return definition;
}

/** Makes it the connection's session, and gives the function that saves it. */
function install(session: Session, exchange: Exchange): () => Promise<Cookie[]> {
  // Where two of these middleware nest, the inner session must not be saved as the outer one.
  const outer = sessionsInUse.get(exchange);
  if (outer) outer.data = exchange.session as SessionData;
  sessionsInUse.set(exchange, session);
  exchange.session = session.data;
  return () =>
    session.save(sessionsInUse.get(exchange) === session ? exchange.session : session.data);
}

/** Gives the session a new id and ends the old one. Call it at login, against session fixation. */
export function regenerateSession(connection: Connection): void {
  const session = sessionsInUse.get(exchangeOf(connection));
  if (!session)
    throw new ConfigurationError("regenerateSession needs session middleware on this route.");
  session.regenerate = true;
  keepOutOfCache(connection);
}

/** The settings of each session middleware that the app's routes use. */
export function sessionSettingsOf(app: App): SessionSettings[] {
  const used = engineOf(app).routes.flatMap((route) =>
    route.middleware.map(({ definition }) => definition),
  );
  return [...new Set(used)].flatMap((definition) => settingsByMiddleware.get(definition) ?? []);
}
