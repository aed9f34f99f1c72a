import { parseCookies } from "../../core/http/cookies.ts";
import { RouteNames } from "../../core/routing/names.ts";
import type { PathParameter } from "../../core/routing/path.ts";
import type { ResolvedRoute } from "../../core/routing/resolved-route.ts";
import type { ResolvedParameter } from "../../core/schema/parameter.ts";
import { PATH_TYPES, type PathTypeName } from "../../core/schema/path-types.ts";
import { standaloneJsonSchema } from "../../core/schema/wire/definitions.ts";
import type { Inputs } from "../../core/handlers/inputs.ts";
import { looksSecret } from "../../core/secret-names.ts";
import { buildRequest, type RequestDefaults, type TestRequest } from "../client/request.ts";
import type { Json } from "../fuzz/schema/json.ts";
import type { Caller } from "./persona.ts";

const SAMPLES: Readonly<Record<PathTypeName, string>> = {
  str: "sample",
  path: "sample",
  int: "1",
  float: "1",
  decimal: "1",
  uuid: "00000000-0000-4000-8000-000000000001",
  date: "2000-01-01",
  time: "12:00",
  datetime: "2000-01-01T12:00:00Z",
  timedelta: "PT1S",
};

export interface TrialRequest {
  readonly incoming: TestRequest;
  /** The values that the caller did not give, as `name=value`. */
  readonly madeUp: readonly string[];
  /** Those of them that are a middleware's parameters. */
  readonly assumed: readonly string[];
}

/** A caller's request for a route, with a valid value for all that the path and `wanted` require. */
export async function trialRequest(
  { route, method }: { route: ResolvedRoute; method: string },
  wanted: readonly Inputs[],
  caller: Caller,
  defaults: RequestDefaults,
): Promise<TrialRequest> {
  const madeUp: string[] = [];
  const assumed: string[] = [];
  const params: Record<string, unknown> = {};
  for (const parameter of route.template.parameters) {
    const { name, type } = parameter;
    const isGiven = fits(parameter, caller.params[name]);
    params[name] = isGiven ? caller.params[name] : SAMPLES[type];
    if (!isGiven) madeUp.push(`${name}=${SAMPLES[type]}`);
  }

  const content = {
    query: { ...caller.query },
    headers: { ...caller.headers },
    cookies: { ...caller.cookies },
  };
  const inCookieHeader = parseCookies(caller.headers.cookie ?? null);
  for (const group of ["query", "headers", "cookies"] as const) {
    for (const parameter of wanted.flatMap((inputs) => inputs[group])) {
      const name = group === "headers" ? parameter.wireName.toLowerCase() : parameter.wireName;
      const isGiven =
        Object.hasOwn(content[group], name) || (group === "cookies" && name in inCookieHeader);
      // A schema such as `z.literal(apiKey)` would hand the credential to every persona.
      if (isGiven || !parameter.required || looksSecret(name)) continue;
      const text = await sampleOf(parameter);
      if (text === undefined) continue;
      content[group][name] = text;
      assumed.push(`${name}=${text}`);
    }
  }

  const path = new RouteNames([{ ...route, name: route.path }]).urlFor(route.path, params);
  return {
    incoming: buildRequest(method, path, content, defaults),
    madeUp: [...madeUp, ...assumed],
    assumed,
  };
}

function fits({ type }: PathParameter, value: unknown): boolean {
  try {
    PATH_TYPES[type].format(value);
    return true;
  } catch {
    return false;
  }
}

/** The parameter's first example, or else a value drawn from its schema, always the same one. */
async function sampleOf({ wire, wireName, options }: ResolvedParameter) {
  const [{ Chance }, { exampleOf }, { linkSchema }, { textOf }] = await Promise.all([
    import("../fuzz/generate/chance.ts"),
    import("../fuzz/generate/example.ts"),
    import("../fuzz/schema/link.ts"),
    import("../fuzz/wire/styles.ts"),
  ]);
  try {
    const value =
      options.examples?.[0] ??
      exampleOf(linkSchema(standaloneJsonSchema(wire) as Json), Chance.seeded(1, wireName));
    const [first] = [value].flat();
    return first instanceof Date ? first.toISOString() : textOf(first as Json);
  } catch {
    // The middleware will answer 400, which leaves the cell undecided.
    return undefined;
  }
}
