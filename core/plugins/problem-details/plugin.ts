import {
  type AppConfig,
  type Connection,
  type ErrorBody,
  type HttpResponse,
  type OpenApiOptions,
  type Plugin,
  refuseUnknownOptions,
  ValidationException,
} from "../../index.ts";
import { ProblemDetailsException } from "./exception.ts";
import { type Conversion, type ErrorClass, ExceptionMap, isKindOf } from "./exception-map.ts";
import { COMPONENTS, MEDIA_TYPE, problemResponse } from "./format.ts";

export interface ProblemDetailsPluginOptions {
  /** Sends every error as problem details: 404s, failed validation and 500s too. Default: false. */
  enableForAllHttpExceptions?: boolean;
  /** How errors of a class, or of its subclasses, become problem details. */
  exceptionMap?: Iterable<readonly [ErrorClass, Conversion]>;
}

/** Sends errors as `application/problem+json` (RFC 9457), and says so in the OpenAPI document. */
export class ProblemDetailsPlugin implements Plugin {
  readonly name = "problem-details";
  readonly #convertsAll: boolean;
  readonly #map: ExceptionMap;

  constructor(options: ProblemDetailsPluginOptions = {}) {
    const known = ["enableForAllHttpExceptions", "exceptionMap"];
    refuseUnknownOptions("ProblemDetailsPlugin", options, known);
    this.#convertsAll = options.enableForAllHttpExceptions ?? false;
    this.#map = new ExceptionMap(options.exceptionMap ?? []);
  }

  onAppInit(config: AppConfig): void {
    const own = pairsOf(config.exceptionHandlers ?? []);
    config.exceptionHandlers = [...this.#map.exceptionHandlers(), ...own];

    if (config.openapi === null) return;
    const { components, ...openapi } = config.openapi ?? {};
    const schemas = { ...(COMPONENTS as Components["schemas"]), ...components?.schemas };
    config.openapi = { ...openapi, components: { ...components, schemas } };
  }

  errorReplyFor(
    error: unknown,
    usual: ErrorBody,
    connection: Connection,
  ): HttpResponse | undefined {
    const mapped = this.#map.convertHttpException(error, connection);
    if (mapped) return problemResponse(mapped);
    if (error instanceof ProblemDetailsException) return problemResponse(error);
    if (!this.#convertsAll) return undefined;
    const { status_code: status, detail, extra } = usual;
    return problemResponse(new ProblemDetailsException({ status, detail, extra }));
  }

  errorSchemaFor(type: ErrorClass) {
    const isOwn = isKindOf(type, ProblemDetailsException) || this.#map.covers(type);
    if (!isOwn && !this.#convertsAll) return undefined;
    const name: keyof typeof COMPONENTS =
      type === ValidationException && !isOwn ? "ValidationProblemDetails" : "ProblemDetails";
    return { mediaType: MEDIA_TYPE, schema: { $ref: `#/components/schemas/${name}` } };
  }
}

type Components = NonNullable<OpenApiOptions["components"]>;

function pairsOf(handlers: NonNullable<AppConfig["exceptionHandlers"]>) {
  if (Symbol.iterator in handlers) return [...handlers];
  return Object.entries(handlers).map(([status, handler]) => [Number(status), handler] as const);
}
