import { createHmac, randomBytes, timingSafeEqual } from "node:crypto";
import { keepOutOfCache } from "../cache/personal.ts";
import { ConfigurationError } from "../configuration-error.ts";
import { type Connection, exchangeOf } from "../http/connection.ts";
import { PermissionDeniedException } from "../http/exceptions.ts";
import type { Exchange } from "../http/exchange.ts";
import { HttpRequest } from "../http/request.ts";
import { addVary } from "../http/vary.ts";
import { basicsOf } from "./built-in.ts";
import { defineMiddleware, type MiddlewareDefinition } from "./middleware.ts";
import { originMatcher, type Origins } from "./origins.ts";
import { type CookieOptions, OwnCookie } from "./own-cookie.ts";
import { deriveKeys, type Secrets } from "./secrets.ts";
import type { Skipping } from "./skipping.ts";

export interface CsrfOptions extends Skipping {
  secret: Secrets;
  /** Default: `csrftoken`, which scripts can read. */
  cookie?: CookieOptions;
  /** Default: `x-csrftoken`. */
  header?: string;
  /** The form field. Default: `_csrf_token`. */
  field?: string;
  /** Other origins whose pages may send changes and open WebSockets. */
  trustedOrigins?: Origins;
}

const SAFE_METHODS = new Set(["GET", "HEAD", "OPTIONS"]);
const FORM = /^(application\/x-www-form-urlencoded|multipart\/form-data)\b/i;
const YEAR = 365 * 86_400;
const DEFAULT_FIELD = "_csrf_token";

const forms = new WeakMap<Exchange, { field: string; makeToken: () => string; isUsed: boolean }>();

/**
 * Refuses forged requests with a 403. A safe request gets a signed cookie; any other must repeat it
 * in a header or form field, and come from the app's own origin. The opt key is `excludeFromCsrf`.
 */
export function csrf(options: CsrfOptions): MiddlewareDefinition {
  const basics = basicsOf("csrf", options, [
    "secret",
    "cookie",
    "header",
    "field",
    "trustedOrigins",
  ]);
  const { header = "x-csrftoken", field = DEFAULT_FIELD, trustedOrigins = [] } = options;
  const keys = deriveKeys("csrf", options.secret, "csrf");
  const cookie = new OwnCookie("csrf", options.cookie, { name: "csrftoken", httpOnly: false });
  const isTrusted = originMatcher("csrf: trustedOrigins", trustedOrigins);

  const sign = (subject: string) => signed(keys[0], randomBytes(18).toString("base64url"), subject);
  const verifies = (token: string, subject: string) =>
    keys.some((key) => isSame(token, signed(key, token.split(".")[1] ?? "", subject)));

  async function checkToken(request: HttpRequest, held: string | undefined): Promise<void> {
    if (!held) throw refusal(`the ${cookie.name} cookie is missing or invalid`);
    const isForm = FORM.test(request.headers.get("content-type") ?? "");
    const sent = request.headers.get(header) ?? (isForm ? (await request.form()).get(field) : null);
    if (typeof sent !== "string") throw refusal(`send the token in ${header} or ${field}`);
    if (!isSame(sent, held) && !verifies(sent, held)) throw refusal("the token is wrong");
  }

  return defineMiddleware({
    excludeOptKey: "excludeFromCsrf",
    ...basics,
    raises: [PermissionDeniedException],
    handle: (next) => async (connection) => {
      const given = connection.cookies[cookie.name];
      const held = given && verifies(given, "") ? given : undefined;
      const isRequest = connection instanceof HttpRequest;
      if (!isRequest || !SAFE_METHODS.has(connection.method)) {
        checkOrigin(connection, isTrusted);
        // A browser can add no header to a WebSocket's handshake, so there the origin must do.
        if (!isRequest) return next(connection);
        await checkToken(connection, held);
      }
      const value = held ?? sign("");
      const form = { field, makeToken: () => sign(value), isUsed: false };
      forms.set(exchangeOf(connection), form);
      const response = await next(connection);
      if (!held || form.isUsed) addVary(response.headers, "Cookie");
      if (!held) response.setCookie(cookie.holding(value, connection.scheme, YEAR));
      return response;
    },
  });
}

/** A token for a form's hidden field. Each is different, so compression cannot leak it (BREACH). */
export function csrfToken(connection: Connection): string {
  const form = forms.get(exchangeOf(connection));
  if (!form) throw new ConfigurationError("csrfToken needs the csrf middleware on this route.");
  keepOutOfCache(connection);
  form.isUsed = true;
  return form.makeToken();
}

/** The name of the form field that this route's middleware reads. */
export function csrfField(connection: Connection): string {
  return forms.get(exchangeOf(connection))?.field ?? DEFAULT_FIELD;
}

/** The token alone would not stop a sibling subdomain, which can plant a cookie of its own. */
function checkOrigin(connection: Connection, isTrusted: (origin: string) => boolean): void {
  const { headers } = connection;
  const origin = headers.get("origin");
  const site = headers.get("sec-fetch-site");
  const isOwn = site
    ? site === "same-origin" || site === "none"
    : origin === null || isOriginOf(connection, origin);
  if (isOwn || (origin !== null && isTrusted(origin))) return;
  throw refusal(`${origin ?? "the calling site"} is not a trusted origin`);
}

/** What comes as HTTP may have left the browser as HTTPS, with a proxy between; never the reverse. */
function isOriginOf({ headers, scheme }: Connection, origin: string): boolean {
  const host = headers.get("host")?.toLowerCase();
  return origin === `${scheme}://${host}` || origin === `https://${host}`;
}

/** The cookie signs nothing but its salt; a form's token signs the cookie. */
function signed(key: Buffer, salt: string, subject: string): string {
  return `1.${salt}.${createHmac("sha256", key).update(`${salt}.${subject}`).digest("base64url")}`;
}

function isSame(left: string, right: string): boolean {
  const [a, b] = [Buffer.from(left), Buffer.from(right)];
  return a.length === b.length && timingSafeEqual(a, b);
}

function refusal(reason: string): PermissionDeniedException {
  return new PermissionDeniedException(`CSRF check failed: ${reason}`);
}
