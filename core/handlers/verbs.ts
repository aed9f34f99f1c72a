import { ConfigurationError } from "../configuration-error.ts";
import type { InjectMap } from "../di/dependency.ts";
import type { DataDeclaration, InferData } from "../dto/dto-data.ts";
import { HTTP_METHODS, type HttpMethod } from "../http/methods.ts";
import type { Deferred, Reply, Streamed } from "../http/reply.ts";
import type { HttpRequest } from "../http/request.ts";
import type { HttpResponse } from "../http/response.ts";
import type { Exchange } from "../http/exchange.ts";
import type { Model } from "../plugins/model.ts";
import type { PathParameters } from "../routing/path.ts";
import type { ParameterMap } from "../schema/parameter.ts";
import type { Arguments, Needs, Sendable } from "./arguments.ts";
import {
  Handler,
  type HandlerFunction,
  type HandlerOptions,
  optionsAndFunction,
  type Paths,
  type PlainOptions,
} from "./handler.ts";

type HttpArguments<Path, Wanted, Data, Request> = Arguments<
  PathParameters<Path>,
  Wanted,
  { data: Data extends DataDeclaration ? InferData<Data> : undefined; request: Request }
>;

/** What a handler may give for `returns`; its other declared `responses` go through `reply`. */
type Answer<Returns, Responses> = Returns extends Model
  ? | Sendable<Returns>
    | Reply<
        Responses extends object ? unknown : Sendable<Returns> | Streamed | Deferred | undefined
      >
    | HttpResponse
    | Response
  : unknown;

type Eventually<T> = T | PromiseLike<T>;

/** Declares a handler, inferring its argument from the path and the options. */
interface Verb<Required = unknown> {
  <
    const Path extends Paths,
    const Result extends Eventually<Answer<Returns, Responses>>,
    Params extends ParameterMap = {},
    Query extends ParameterMap = {},
    Headers extends ParameterMap = {},
    Cookies extends ParameterMap = {},
    Inject extends InjectMap = {},
    Data extends DataDeclaration | undefined = undefined,
    Returns extends Model | undefined = undefined,
    Responses extends PlainOptions["responses"] = undefined,
    Request extends HttpRequest = HttpRequest,
  >(
    path: Path,
    options: Omit<PlainOptions, "responses" | "requestClass"> &
      Needs<Params, Query, Headers, Cookies, Inject> &
      Required & {
        /** The body's type. */
        data?: Data;
        /** The reply's type. Only its fields are sent. */
        returns?: Returns;
        responses?: Responses;
        requestClass?: (new (exchange: Exchange) => Request) | null;
      },
    fn: (
      args: HttpArguments<Path, Needs<Params, Query, Headers, Cookies, Inject>, Data, Request>,
    ) => Result,
  ): Handler<
    (
      args: HttpArguments<Path, Needs<Params, Query, Headers, Cookies, Inject>, Data, Request>,
    ) => Result
  >;
}

type BareArguments<Path> = HttpArguments<Path, Needs<{}, {}, {}, {}, {}>, undefined, HttpRequest>;

/** A verb whose options may be left out. */
interface Method extends Verb {
  <const Path extends Paths, Result>(
    path: Path,
    fn: (args: BareArguments<Path>) => Result,
  ): Handler<(args: BareArguments<Path>) => Result>;
}

function method(name: HttpMethod): Method {
  return ((path: Paths, ...rest: unknown[]) => {
    const [options, fn] = optionsAndFunction<HandlerOptions, HandlerFunction>(rest);
    return new Handler({ kind: "http", path, methods: [name], options, fn });
  }) as Method;
}

/** Declares a GET handler, which answers HEAD too. */
export const get = method("GET");
/** Declares a POST handler. Its status is 201 unless set. */
export const post = method("POST");
/** Declares a PUT handler. */
export const put = method("PUT");
/** Declares a PATCH handler. */
export const patch = method("PATCH");
/** Declares a DELETE handler. Its status is 204 unless set. */
export const del = method("DELETE");
/** Declares a HEAD handler, in place of the automatic one. */
export const head = method("HEAD");

interface Methods {
  methods: readonly HttpMethod[];
}

/** Declares one handler for several methods, or for OPTIONS. */
export const route = ((path: Paths, ...rest: unknown[]) => {
  const [{ methods, ...options }, fn] = optionsAndFunction<
    HandlerOptions & Partial<Methods>,
    HandlerFunction
  >(rest);
  if (!Array.isArray(methods) || !methods.length || methods.some((each) => !isMethod(each))) {
    throw new ConfigurationError(
      `route(${JSON.stringify(path)}) needs "methods": a list from ${HTTP_METHODS.join(", ")}.`,
    );
  }
  return new Handler({
    kind: "http",
    path,
    methods: [...new Set<HttpMethod>(methods)],
    options,
    fn,
  });
}) as Verb<Methods>;

function isMethod(name: unknown): boolean {
  return HTTP_METHODS.some((known) => known === name);
}
