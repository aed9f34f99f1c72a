import type { App } from "../core/app/app.ts";
import { formatSetCookie, parseCookies } from "../core/http/cookies.ts";
import type { SessionData } from "../core/middleware/sessions/backend.ts";
import { Session, type SessionSettings } from "../core/middleware/sessions/session.ts";
import { sessionSettingsOf } from "../core/middleware/sessions/sessions.ts";
import type { LazyJar } from "./client/cookies.ts";

export interface SessionDataOptions {
  /** The session cookie's name, if the app has several. */
  cookie?: string;
}

/** What a client lends to these functions. `app` is absent when its target is not an App. */
interface SessionHolder {
  app: App | undefined;
  jar: LazyJar;
  baseUrl: URL;
}

/** The session that the app would find in the client's cookies. */
export async function getSessionData(
  holder: SessionHolder,
  options: SessionDataOptions = {},
): Promise<SessionData> {
  return (await open(holder, options)).session.data;
}

/** Replaces that session's data, as a handler would, and keeps the cookies that result. */
export async function setSessionData(
  holder: SessionHolder,
  data: SessionData,
  options: SessionDataOptions = {},
): Promise<void> {
  const { session, url } = await open(holder, options);
  for (const cookie of await session.save(data)) {
    holder.jar.store(formatSetCookie(cookie), url.href);
    const isSent = cookie.name in parseCookies(holder.jar.headerFor(url.href));
    if (cookie.value && !isSent) {
      throw new Error(
        `The session cookie would not be sent to ${url.origin}. Use an https baseUrl.`,
      );
    }
  }
}

async function open({ app, jar, baseUrl }: SessionHolder, { cookie }: SessionDataOptions) {
  if (!app) throw new TypeError("Session data can be reached only when the target is an App");
  const settings = settingsFor(app, cookie);
  const url = new URL(settings.cookie.path, baseUrl);
  const scheme = url.protocol === "https:" ? "https" : "http";
  const cookies = parseCookies(jar.headerFor(url.href));
  return { url, session: await Session.load(settings, { app, cookies, scheme }) };
}

function settingsFor(app: App, wanted: string | undefined): SessionSettings {
  const byName = new Map(sessionSettingsOf(app).map((each) => [each.cookie.name, each]));
  if (byName.size === 0) throw new Error("The app has no session middleware on any route");
  const names = [...byName.keys()];
  const found = byName.get(wanted ?? (names.length === 1 ? names.join() : ""));
  if (found) return found;
  throw new Error(`Pass { cookie } with one of the app's session cookies: ${names.join(", ")}`);
}
