import { andThen } from "../awaitable.ts";
import { ConfigurationError } from "../configuration-error.ts";
import type { Connection } from "../http/connection.ts";
import { ClientException } from "../http/exceptions.ts";
import type { HeaderMap } from "../http/headers.ts";
import { HTTP_METHODS } from "../http/methods.ts";
import { HttpResponse } from "../http/response.ts";
import { addVary, listedIn } from "../http/vary.ts";
import { basicsOf, wholeNumber } from "./built-in.ts";
import { defineMiddleware, type MiddlewareDefinition } from "./middleware.ts";
import { originMatcher, type Origins } from "./origins.ts";
import type { Skipping } from "./skipping.ts";

export interface CorsOptions extends Pick<Skipping, "exclude"> {
  /** Who may read replies. `["*"]` is anyone, and cannot go with `allowCredentials`. */
  allowOrigins: Origins;
  /** Default: every method that a handler can have. */
  allowMethods?: readonly string[];
  /** Request headers. Default: `["*"]`, whichever are asked for. */
  allowHeaders?: readonly string[];
  /** Lets pages send cookies. Default: false. */
  allowCredentials?: boolean;
  /** Reply headers that pages may read. */
  exposeHeaders?: readonly string[];
  /** Seconds for which a browser may remember a preflight. Default: 600. */
  maxAge?: number;
}

const OWN = [
  "allowOrigins",
  "allowMethods",
  "allowHeaders",
  "allowCredentials",
  "exposeHeaders",
  "maxAge",
] as const;

/** Browsers ask about these only for some values, such as a JSON content type. */
const SAFELISTED = ["accept", "accept-language", "content-language", "content-type"];

const PREFLIGHT_VARY = "Origin, Access-Control-Request-Method, Access-Control-Request-Headers";

/** Lets pages on other origins call the app. It answers preflights before routing and guards. */
export function cors(options: CorsOptions): MiddlewareDefinition {
  const basics = basicsOf("cors", options, OWN);
  const { allowOrigins, allowCredentials = false, exposeHeaders = [] } = options;
  const anyone = Array.isArray(allowOrigins) && allowOrigins.includes("*");
  if (anyone && allowCredentials) {
    throw new ConfigurationError(
      'cors: "*" with allowCredentials would let any site act as your users. List the origins.',
    );
  }
  const allows = anyone ? () => true : originMatcher("cors: allowOrigins", allowOrigins);
  const preflight = preflightAnswerer(options, allows);

  function grant(headers: HeaderMap, origin: string): void {
    headers.set("access-control-allow-origin", anyone ? "*" : origin);
    if (allowCredentials) headers.set("access-control-allow-credentials", "true");
  }

  /** With credentials, a browser takes "*" for a header's name. */
  function exposed(headers: HeaderMap): readonly string[] {
    if (!allowCredentials || !exposeHeaders.includes("*")) return exposeHeaders;
    return Object.keys(headers.toJSON()).filter((name) => name !== "set-cookie");
  }

  return defineMiddleware({
    ...basics,
    scopes: ["http"],
    beforeRouting: true,
    handle: (next) => (connection) => {
      const origin = connection.headers.get("origin");
      const method = connection.headers.get("access-control-request-method");
      if (connection.method === "OPTIONS" && origin !== null && method !== null) {
        const response = preflight(connection, origin, method);
        grant(response.headers, origin);
        return response;
      }
      return andThen(next(connection), (response) => {
        const { headers } = response;
        // Even a reply to a request with no Origin, or a cache would hand it to one that has.
        if (!anyone) addVary(headers, "Origin");
        if (!anyone && (origin === null || !allows(origin))) return response;
        for (const name of exposed(headers)) headers.append("access-control-expose-headers", name);
        grant(headers, origin ?? "*");
        return response;
      });
    },
  });
}

function preflightAnswerer(options: CorsOptions, allows: (origin: string) => boolean) {
  const { allowMethods = HTTP_METHODS, allowHeaders = ["*"] } = options;
  const methods = allowMethods.map((method) => method.toUpperCase());
  const names = [...SAFELISTED, ...allowHeaders.map((name) => name.toLowerCase())];
  const maxAge = wholeNumber("cors: maxAge", options.maxAge ?? 600, 0);
  const permits = (list: string[], item: string) => list.includes(item) || list.includes("*");
  const refusal = (what: string) =>
    new ClientException(`CORS does not allow ${what}`, { headers: { vary: PREFLIGHT_VARY } });

  return (connection: Connection, origin: string, method: string): HttpResponse => {
    const asked = listedIn(connection.headers, "access-control-request-headers");
    const refused = asked.find((name) => !permits(names, name));
    if (!allows(origin)) throw refusal(`the origin ${origin}`);
    if (!permits(methods, method)) throw refusal(`the method ${method}`);
    if (refused) throw refusal(`the header ${refused}`);
    // Names are spelled out, since with credentials a browser takes "*" literally.
    const headers = {
      "access-control-allow-methods": methods.includes("*") ? method : methods.join(", "),
      "access-control-allow-headers": asked.join(", ") || undefined,
      "access-control-max-age": maxAge,
      vary: PREFLIGHT_VARY,
    };
    return new HttpResponse(undefined, { status: 204, headers });
  };
}
