import type { Connection } from "../../http/connection.ts";
import type { Cookie } from "../../http/cookies.ts";
import type { OwnCookie } from "../own-cookie.ts";
import type { SessionBackend, SessionContext, SessionData } from "./backend.ts";
import { heldChunks, joinToken, splitToken } from "./chunks.ts";

export interface SessionSettings {
  readonly backend: SessionBackend;
  readonly cookie: OwnCookie;
  readonly maxAge: number;
}

/** What a session needs to know of the client. */
export type Visitor = Pick<Connection, "app" | "cookies" | "scheme">;

/** The longest that browsers keep a cookie. */
const LONGEST_COOKIE_AGE = 400 * 86_400;

const EMPTY = "{}";

/** One client's session, from its cookies to those that the reply must set. */
export class Session {
  data: SessionData = {};
  /** Set to have the next save end this session and start another with the same data. */
  regenerate = false;

  readonly #settings: SessionSettings;
  readonly #visitor: Visitor;
  readonly #context: SessionContext;
  /** Only ever a token that the backend has vouched for. */
  #token: string | undefined;
  #saved = EMPTY;

  private constructor(settings: SessionSettings, visitor: Visitor) {
    this.#settings = settings;
    this.#visitor = visitor;
    this.#context = { app: visitor.app, cookieName: settings.cookie.name, maxAge: settings.maxAge };
  }

  static async load(settings: SessionSettings, visitor: Visitor): Promise<Session> {
    const session = new Session(settings, visitor);
    const token = joinToken(settings.cookie.name, visitor.cookies);
    const data = token && (await settings.backend.load(token, session.#context));
    if (data) {
      session.data = data;
      session.#token = token;
      session.#saved = JSON.stringify(data);
    }
    return session;
  }

  /** Whether the client holds a cookie for it. */
  get isEstablished(): boolean {
    return this.#token !== undefined;
  }

  /** Writes `data` if it differs from what is kept, and gives the cookies to set. */
  async save(data: unknown): Promise<Cookie[]> {
    const text = serialise(data);
    if (text === this.#saved && !this.regenerate) return [];
    const { backend } = this.#settings;
    if (this.#token && (text === EMPTY || this.regenerate)) {
      await backend.delete(this.#token, this.#context);
      this.#token = undefined;
    }
    this.#saved = text;
    this.regenerate = false;
    if (text === EMPTY) return this.#cookiesFor("");
    this.#token = await backend.save(data as SessionData, this.#token, this.#context);
    return this.#token === undefined ? [] : this.#cookiesFor(this.#token);
  }

  #cookiesFor(token: string): Cookie[] {
    const { backend, cookie, maxAge } = this.#settings;
    const { cookies, scheme } = this.#visitor;
    const age = backend.renewOnAccess ? Math.max(maxAge, LONGEST_COOKIE_AGE) : maxAge;
    const chunks = splitToken(cookie.name, token);
    const stale = heldChunks(cookie.name, cookies).filter((name) => !chunks.has(name));
    return [
      ...[...chunks].map(([name, value]) => ({ ...cookie.holding(value, scheme, age), name })),
      ...stale.map((name) => ({ ...cookie.removal(scheme), name })),
    ];
  }
}

function serialise(data: unknown): string {
  const text = JSON.stringify(data ?? {}, (key, value: unknown) => {
    if (!(value instanceof Map || value instanceof Set)) return value;
    throw new TypeError(`A session is kept as JSON, which would lose the contents of "${key}"`);
  });
  if (text?.startsWith("{")) return text;
  throw new TypeError("A session must be an object. To end it, set it to {}.");
}
