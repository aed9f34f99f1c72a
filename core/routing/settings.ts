import { ConfigurationError, declaredAt } from "../configuration-error.ts";
import type { Provider } from "../di/provider.ts";
import { listExceptionHandlers } from "../handlers/exception-handlers.ts";
import { type CookiesInput, listCookies } from "../http/cookies.ts";
import { definitionOf } from "../middleware/middleware.ts";
import type { SchemaContext } from "../schema/context.ts";
import { signatureName } from "../schema/namespace.ts";
import type { LayerOptions, ResponseHeader } from "./layer-options.ts";
import { type Layer, valuesOf } from "./layer.ts";
import { addUp, byKey, closest, listed, type Rule } from "./rules.ts";

type Option<Name extends keyof LayerOptions> = Exclude<LayerOptions[Name], undefined>;

/** The one table by which layers merge. Paths, which also add up, are joined as the tree is walked. */
const RULES = {
  middleware: addUp(definitionOf),
  guards: addUp(aFunction<Option<"guards">[number]>),
  security: addUp((requirement: Option<"security">[number]) => requirement),
  tags: addUp((tag: string) => tag),

  dependencies: byKey((given: Option<"dependencies">) => listed(given).map(byToken)),
  exceptionHandlers: byKey(listExceptionHandlers),
  opt: byKey((given: Option<"opt">) => Object.entries(given)),
  query: byKey(parameters),
  headers: byKey(parameters),
  cookies: byKey(parameters),
  responseHeaders: byKey((given: Option<"responseHeaders">) => Object.entries(given).map(header)),
  responseCookies: byKey((given: CookiesInput) => listCookies(given).map((it) => [it.name, it])),
  typeEncoders: byKey((given: Option<"typeEncoders">) => new Map(given)),
  typeDecoders: byKey((given: Option<"typeDecoders">) => new Map(given)),
  signatureNamespace: byKey((given: Option<"signatureNamespace">) => Object.entries(given)),

  dto: closest<Option<"dto">>(),
  returnDto: closest<Option<"returnDto">>(),
  beforeRequest: closest<Option<"beforeRequest">>(aFunction),
  afterRequest: closest<Option<"afterRequest">>(aFunction),
  afterResponse: closest<Option<"afterResponse">>(aFunction),
  cacheControl: closest<Option<"cacheControl">>(),
  etag: closest<Option<"etag">>(),
  requestClass: closest<Option<"requestClass">>(aFunction),
  responseClass: closest<Option<"responseClass">>(aFunction),
  websocketClass: closest<Option<"websocketClass">>(aFunction),
  maxBodySize: closest<Option<"maxBodySize">>(aLimit),
  maxMessageSize: closest<Option<"maxMessageSize">>(aLimit),
  maxNesting: closest<Option<"maxNesting">>(aLimit),
  maxFormFields: closest<Option<"maxFormFields">>(aLimit),
  maxQueryParameters: closest<Option<"maxQueryParameters">>(aLimit),
  maxProblems: closest<Option<"maxProblems">>(aLimit),
  includeInSchema: closest<Option<"includeInSchema">>(),
} satisfies {
  [Name in Exclude<keyof LayerOptions, "signatureTypes">]: Rule<Option<Name>, unknown>;
};

type SettingName = keyof typeof RULES;

type Merged = { readonly [Name in SettingName]: (typeof RULES)[Name]["initial"] };

/** The options of all the layers down to some point, merged. Each value knows its layer. */
export interface Settings extends Merged {
  /** One object for all routes with the same names and codecs, which so share compiled schemas. */
  readonly schemaContext: SchemaContext;
}

const SETTING_NAMES = Object.keys(RULES) as SettingName[];

const isSettingName = (name: string): name is SettingName => Object.hasOwn(RULES, name);

export const LAYER_OPTION_NAMES: readonly string[] = [...SETTING_NAMES, "signatureTypes"];

const NOTHING_MERGED = Object.fromEntries(
  SETTING_NAMES.map((name) => [name, RULES[name].initial]),
) as Merged;

export const NO_SETTINGS: Settings = {
  ...NOTHING_MERGED,
  schemaContext: schemaContextOf(NOTHING_MERGED),
};

/** The settings below `layer`. What it does not touch is shared with `inherited`, not copied. */
export function extendSettings(inherited: Settings, layer: Layer): Settings {
  const { options } = layer;
  const namespace = namespaceOf(options);
  const settings: Record<keyof Settings, unknown> = { ...inherited };
  const named = Object.keys(namespace ? { ...options, signatureNamespace: namespace } : options);
  for (const name of named.filter(isSettingName)) {
    const given = name === "signatureNamespace" ? namespace : options[name];
    if (given === undefined) continue;
    const rule: Rule<unknown, unknown> = RULES[name];
    settings[name] = declaredAt(name, () => {
      if (given === null && rule.initial !== undefined) {
        throw new ConfigurationError("It merges with the layers above; null cannot switch it off.");
      }
      return rule.merge(inherited[name], given, layer);
    });
  }
  if (namespace ?? options.typeEncoders ?? options.typeDecoders) {
    settings.schemaContext = schemaContextOf(settings as Merged);
  }
  return Object.freeze(settings) as Settings;
}

function schemaContextOf({
  signatureNamespace,
  typeEncoders,
  typeDecoders,
}: Merged): SchemaContext {
  return {
    namespace: valuesOf(signatureNamespace),
    typeEncoders: valuesOf(typeEncoders),
    typeDecoders: valuesOf(typeDecoders),
  };
}

function namespaceOf({ signatureNamespace, signatureTypes }: LayerOptions) {
  if (!signatureTypes) return signatureNamespace;
  const named = declaredAt("signatureTypes", () =>
    listed(signatureTypes).map((schema) => [signatureName(schema), schema] as const),
  );
  return { ...Object.fromEntries(named), ...signatureNamespace };
}

function parameters(given: Option<"query">) {
  if ("~standard" in given) {
    throw new ConfigurationError("Give each parameter its own schema; for an object, its .shape.");
  }
  return Object.entries(given);
}

function header([name, given]: [string, string | ResponseHeader]): [string, ResponseHeader] {
  return [name.toLowerCase(), typeof given === "string" ? { value: given } : given];
}

function byToken(provider: Provider) {
  if (provider?.token) return [provider.token, provider] as const;
  throw new ConfigurationError("Expected providers, each made by provide(token, fn).");
}

function aFunction<T>(given: T): T {
  if (typeof given === "function") return given;
  throw new ConfigurationError(`Expected a function, not a value of type ${typeof given}.`);
}

function aLimit(given: number): void {
  if (typeof given === "number" && given >= 0) return;
  throw new ConfigurationError("Expected a number from 0, or null for no limit.");
}
