import { ConfigurationError } from "../configuration-error.ts";
import type { Arguments, Needs } from "../handlers/arguments.ts";
import type { HttpRequest } from "../http/request.ts";
import type { HttpResponse } from "../http/response.ts";
import { isClass, refuseUnknownOptions } from "../options.ts";
import type { ParameterMap } from "../schema/parameter.ts";
import type { Dependency, InjectMap } from "./dependency.ts";

/** A value, a promise of one, or a generator that yields it once and then cleans up. */
type Provided<T> =
  | T
  | PromiseLike<T>
  | Generator<T, unknown, HttpResponse | undefined>
  | AsyncGenerator<T, unknown, HttpResponse | undefined>;

type Factory<T, Args> = ((args: Args) => Provided<T>) | (new (args: Args) => T);

type ProviderArguments<Params, Query, Headers, Cookies, Inject> = Arguments<
  Readonly<Record<string, unknown>>,
  Needs<Params, Query, Headers, Cookies, Inject>,
  { request: HttpRequest }
>;

export interface ProviderOptions {
  /** Make the value once and share it among requests. A generator then cleans up at shutdown. */
  cache?: boolean;
}

/** How a dependency gets its value. */
export interface Provider<T = unknown> {
  readonly token: Dependency<T>;
  readonly needs: Needs;
  readonly cache: boolean;
  readonly fn: (args: never) => unknown;
}

/** Says how to make a token's value: with a function, a class or a generator. */
export function provide<T>(
  token: Dependency<T>,
  factory: Factory<NoInfer<T>, ProviderArguments<{}, {}, {}, {}, {}>>,
  options?: ProviderOptions,
): Provider<T>;
/** The same, for a provider that needs other dependencies or parts of the request. */
export function provide<
  T,
  Params extends ParameterMap = {},
  Query extends ParameterMap = {},
  Headers extends ParameterMap = {},
  Cookies extends ParameterMap = {},
  Inject extends InjectMap = {},
>(
  token: Dependency<T>,
  needs: Needs<Params, Query, Headers, Cookies, Inject> & ProviderOptions,
  factory: Factory<NoInfer<T>, ProviderArguments<Params, Query, Headers, Cookies, Inject>>,
  options?: ProviderOptions,
): Provider<T>;
export function provide(token: Dependency, ...rest: unknown[]): Provider {
  const [declared, factory, options] = typeof rest[0] === "function" ? [{}, ...rest] : rest;
  if (typeof token?.name !== "string" || typeof factory !== "function") {
    throw new ConfigurationError(
      "provide() takes a token and a function. For a ready value: provide(token, () => value).",
    );
  }
  const given: Needs & ProviderOptions = Object.assign({}, declared, options);
  refuseUnknownOptions(`provide("${token.name}")`, given, OPTION_NAMES);
  const { cache = false, ...needs } = given;
  const fn = isClass(factory) ? (args: unknown) => Reflect.construct(factory, [args]) : factory;
  return Object.freeze({ token, needs, cache, fn: fn as Provider["fn"] });
}

const OPTION_NAMES = ["inject", "params", "query", "headers", "cookies", "cache"];
