import { andThen, type Awaitable, together } from "../awaitable.ts";
import { ConfigurationError } from "../configuration-error.ts";
import { ValidationException, type ValidationProblem } from "../http/exceptions.ts";
import type { Exchange } from "../http/exchange.ts";
import type { PathParameter } from "../routing/path.ts";
import type { SchemaContext } from "../schema/context.ts";
import {
  type ParameterMap,
  type ResolvedParameter,
  type ResolvedPathParameter,
  resolveParameter,
  resolvePathParameter,
} from "../schema/parameter.ts";
import type { Decoded } from "../schema/schema.ts";
import { didYouMean } from "../suggest.ts";
import type { Needs } from "./arguments.ts";

type Parameter = ResolvedParameter | ResolvedPathParameter;

/** The parameters of one handler, provider or middleware, on one route. */
export interface Inputs {
  readonly params: readonly ResolvedPathParameter[];
  readonly query: readonly ResolvedParameter[];
  readonly headers: readonly ResolvedParameter[];
  readonly cookies: readonly ResolvedParameter[];
}

export type InputValues = Record<keyof Inputs, Record<string, unknown>>;

export function resolveInputs(
  needs: Needs,
  path: readonly PathParameter[],
  context: SchemaContext,
): Inputs {
  const names = path.map(({ name }) => name);
  for (const key of Object.keys(needs.params ?? {})) {
    if (names.includes(key)) continue;
    const mend = didYouMean(key, names) || ` Add {${key}:str} to the path.`;
    throw new ConfigurationError(`params.${key} is not in the path.${mend}`);
  }
  const resolve = (source: ResolvedParameter["source"], declared: ParameterMap = {}) =>
    Object.entries(declared).map(([key, each]) => resolveParameter(source, key, each, context));
  return {
    params: path.map(({ name, type }) =>
      resolvePathParameter(name, type, needs.params?.[name], context),
    ),
    query: resolve("query", needs.query),
    headers: resolve("header", needs.headers),
    cookies: resolve("cookie", needs.cookies),
  };
}

export function parametersOf({ params, query, headers, cookies }: Inputs): Parameter[] {
  return [...params, ...query, ...headers, ...cookies];
}

/** Gives the function that reads `inputs` from a request, with every problem that they have. */
export function inputReader(
  inputs: Inputs,
): (exchange: Exchange) => Awaitable<Decoded<InputValues>> {
  const parameters = parametersOf(inputs);
  function gather(results: readonly Decoded[]): Decoded<InputValues> {
    const value: InputValues = { params: {}, query: {}, headers: {}, cookies: {} };
    for (let at = 0; at < parameters.length; at++) {
      const parameter = parameters[at] as Parameter;
      const result = results[at] as Decoded;
      if (!result.ok) return { ok: false, problems: problemsOf(results) };
      groupOf(value, parameter)[parameter.key] = result.value;
    }
    return { ok: true, value };
  }
  return (exchange) =>
    andThen(
      together(parameters, (parameter) => read(parameter, exchange)),
      gather,
    );
}

function groupOf(values: InputValues, { source }: Parameter): Record<string, unknown> {
  if (source === "path") return values.params;
  if (source === "query") return values.query;
  return source === "header" ? values.headers : values.cookies;
}

function read(parameter: Parameter, exchange: Exchange): Awaitable<Decoded> {
  if (parameter.source === "path") return parameter.read(exchange.params[parameter.key]);
  if (parameter.source === "query") return parameter.read(exchange.query.get(parameter.wireName));
  const text =
    parameter.source === "header"
      ? exchange.incoming.headers.get(parameter.wireName)
      : exchange.cookies[parameter.wireName];
  return parameter.read(typeof text === "string" ? [text] : undefined);
}

/** A handler and a provider may declare the same parameter; its problem is told once. */
function problemsOf(results: readonly Decoded[]): ValidationProblem[] {
  const problems = results.flatMap((result) => (result.ok ? [] : result.problems));
  const distinct = new Map(problems.map((each) => [Object.values(each).join("\n"), each]));
  return [...distinct.values()];
}

/** The values of `results`, or one 400 that lists the problems of them all. */
export function validValues<T>(results: readonly Decoded<T>[], exchange: Exchange): T[] {
  return results.map((result) => {
    if (result.ok) return result.value;
    const extra = problemsOf(results).slice(0, exchange.limit("maxProblems"));
    throw new ValidationException({ extra });
  });
}
