import type { OpenAPIV3_1 } from "openapi-types";
import type { Provider } from "../di/provider.ts";
import type { Dto } from "../dto/dto.ts";
import type { ExceptionHandlers } from "../handlers/exception-handlers.ts";
import type { AfterRequest, AfterResponse, BeforeRequest, Guard } from "../handlers/hooks.ts";
import type { CacheControl, ETag } from "../http/cache-headers.ts";
import type { CookiesInput } from "../http/cookies.ts";
import type { LimitOptions } from "../http/limits.ts";
import type { HttpRequest } from "../http/request.ts";
import type { HttpResponse } from "../http/response.ts";
import type { Middleware, MiddlewareDefinition } from "../middleware/middleware.ts";
import type { Class, TypeDecoder, TypeEncoder } from "../schema/context.ts";
import type { ParameterMap } from "../schema/parameter.ts";
import type { Schema } from "../schema/schema.ts";
import type { WebSocketConnection } from "../websocket/connection.ts";

/** A header of a handler's replies. With no `value` it is only documented. */
export interface ResponseHeader {
  value?: string;
  description?: string;
}

type ByClass<T> = ReadonlyMap<Class, T> | readonly (readonly [Class, T])[];

/** What an App, a Router, a Controller and a handler can each set for all that is below it. */
export interface LayerOptions extends LimitOptions {
  // These add up, outermost first.
  middleware?: readonly (Middleware | MiddlewareDefinition)[];
  guards?: readonly Guard[];
  security?: readonly OpenAPIV3_1.SecurityRequirementObject[];
  tags?: readonly string[];

  // These merge by key, and the layer closest to the handler wins.
  dependencies?: readonly Provider[];
  exceptionHandlers?: ExceptionHandlers;
  opt?: Readonly<Record<string, unknown>>;
  query?: ParameterMap;
  headers?: ParameterMap;
  cookies?: ParameterMap;
  responseHeaders?: Readonly<Record<string, string | ResponseHeader>>;
  responseCookies?: CookiesInput;
  typeEncoders?: ByClass<TypeEncoder>;
  typeDecoders?: ByClass<TypeDecoder>;
  signatureNamespace?: Readonly<Record<string, Schema>>;
  /** Joins the signature namespace, each schema under its own id. */
  signatureTypes?: readonly Schema[];

  // For these the closest layer wins, and `null` switches off what a layer above set.
  dto?: Dto | null;
  /** Default: `dto`. */
  returnDto?: Dto | null;
  beforeRequest?: BeforeRequest | null;
  afterRequest?: AfterRequest | null;
  afterResponse?: AfterResponse | null;
  cacheControl?: CacheControl | string | null;
  etag?: ETag | null;
  requestClass?: typeof HttpRequest | null;
  responseClass?: typeof HttpResponse | null;
  websocketClass?: typeof WebSocketConnection | null;
  includeInSchema?: boolean | null;
}
