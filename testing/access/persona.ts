import type { App } from "../../core/app/app.ts";
import { parseCookies } from "../../core/http/cookies.ts";
import type { SessionData } from "../../core/middleware/sessions/backend.ts";
import { refuseUnknownOptions } from "../../core/options.ts";
import { LazyJar } from "../client/cookies.ts";
import type { FieldRecord, Scalar } from "../client/fields.ts";
import { setSessionData } from "../session-data.ts";

/** What a caller shows. An anonymous one is `{}`. */
export interface Persona {
  headers?: Readonly<Record<string, string | undefined>>;
  cookies?: Readonly<Record<string, string | undefined>>;
  query?: FieldRecord<Scalar>;
  /** Path values, by name. Each is used on the routes whose path type it fits. */
  params?: Readonly<Record<string, unknown>>;
  /** Saved through the app's session middleware, as if a login had put it there. */
  session?: SessionData;
}

export const PERSONA_NAMES = ["headers", "cookies", "query", "params", "session"];

/** A persona on top of what all of them share, with its session turned into cookies. */
export async function callerOf(
  name: string,
  persona: Persona,
  shared: Persona,
  { app, baseUrl }: { app: App; baseUrl: URL },
): Promise<Required<Omit<Persona, "session">>> {
  if (typeof persona !== "object" || persona === null) {
    throw new TypeError(`Persona "${name}" is not an object. One who shows nothing is {}.`);
  }
  refuseUnknownOptions(`Persona "${name}"`, persona, PERSONA_NAMES);
  const { session = shared.session } = persona;
  const jar = new LazyJar();
  if (session) await setSessionData({ app, jar, baseUrl }, session);
  const ofSession = parseCookies(jar.headerFor(baseUrl.href, { allPaths: true }));
  return {
    headers: { ...lowerCased(shared.headers), ...lowerCased(persona.headers) },
    cookies: { ...shared.cookies, ...ofSession, ...persona.cookies },
    query: { ...shared.query, ...persona.query },
    params: { ...shared.params, ...persona.params },
  };
}

export type Caller = Awaited<ReturnType<typeof callerOf>>;

function lowerCased(headers: Persona["headers"] = {}): Persona["headers"] {
  return Object.fromEntries(
    Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]),
  );
}
