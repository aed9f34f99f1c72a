import type { OpenAPIV3_1 } from "openapi-types";
import type { Awaitable } from "../awaitable.ts";
import { ConfigurationError } from "../configuration-error.ts";
import type { Connection } from "../http/connection.ts";
import type { Reply } from "../http/reply.ts";
import type { HttpResponse } from "../http/response.ts";
import type { OperationOptions } from "../openapi/config.ts";
import { isClass, refuseUnknownOptions } from "../options.ts";
import type { InferParameters, ParameterMap } from "../schema/parameter.ts";
import { checkSkipping, type Skipping, SKIPPING_OPTION_NAMES } from "./skipping.ts";

/** The rest of the pipeline. It does not throw: an exception further in comes back as its reply. */
export type Next = (connection: Connection) => Awaitable<HttpResponse>;

type Answer = Awaitable<HttpResponse | Reply | Response>;

/** Wraps the rest of the pipeline, for HTTP and for WebSocket handshakes alike. */
export type Middleware = (next: Next) => (connection: Connection) => Answer;

export interface MiddlewareOptions<
  Query extends ParameterMap = ParameterMap,
  Headers extends ParameterMap = ParameterMap,
  Cookies extends ParameterMap = ParameterMap,
> extends Skipping {
  /** Shown in traces and in the inspector. */
  name?: string;
  query?: Query;
  headers?: Headers;
  cookies?: Cookies;
  /** Run on every request, even one that matches no route. For the App's `middleware` only. */
  beforeRouting?: boolean;
  /** Added to the OpenAPI operation of each route that the middleware covers. */
  security?: readonly OpenAPIV3_1.SecurityRequirementObject[];
  securitySchemes?: Readonly<Record<string, OpenAPIV3_1.SecuritySchemeObject>>;
  raises?: OperationOptions["raises"];
  /** The middleware itself. After the connection it gets its parameters, validated. */
  handle(
    this: void,
    next: Next,
  ): (
    connection: Connection,
    values: {
      query: InferParameters<Query>;
      headers: InferParameters<Headers>;
      cookies: InferParameters<Cookies>;
    },
  ) => Answer;
}

/** A middleware with its name, skipping rules and parameters. */
export type MiddlewareDefinition = Readonly<
  Omit<MiddlewareOptions, "name" | "handle"> & {
    name: string;
    handle: (next: Next) => (connection: Connection, values: never) => Answer;
  }
>;

const OPTION_NAMES = [
  ...SKIPPING_OPTION_NAMES,
  "name",
  "query",
  "headers",
  "cookies",
  "beforeRouting",
  "handle",
  "security",
  "securitySchemes",
  "raises",
];

/** Gives a middleware a name, rules for skipping it, and validated parameters. */
export function defineMiddleware<
  Query extends ParameterMap = {},
  Headers extends ParameterMap = {},
  Cookies extends ParameterMap = {},
>(options: MiddlewareOptions<Query, Headers, Cookies>): MiddlewareDefinition {
  const { name = "anonymous" } = options;
  refuseUnknownOptions(`Middleware "${name}"`, options, OPTION_NAMES);
  checkSkipping(`Middleware "${name}"`, options);
  if (options.beforeRouting && options.excludeOptKey !== undefined) {
    throw new ConfigurationError(
      `Middleware "${name}" runs before routing, where no route's opt is known. Use "exclude".`,
    );
  }
  return Object.freeze(definitionOf({ ...options, name }));
}

export function definitionOf(middleware: Middleware | MiddlewareDefinition): MiddlewareDefinition {
  if (typeof middleware === "function" && isClass(middleware)) {
    throw new ConfigurationError(`Give an instance as middleware: new ${middleware.name}(...).`);
  }
  // A function of two arguments or more is written for Express or Koa.
  if (typeof middleware === "function" && middleware.length < 2) {
    return { name: middleware.name || "anonymous", handle: middleware };
  }
  if (typeof middleware === "object" && typeof middleware?.handle === "function") return middleware;
  throw new ConfigurationError(
    "Middleware is (next) => (connection) => reply, alone or as defineMiddleware's handle.",
  );
}
