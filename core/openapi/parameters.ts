import { isDeepStrictEqual } from "node:util";
import { parametersOf } from "../handlers/inputs.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import { type JsonSchema, REFINED } from "../schema/json-schema.ts";
import { remember } from "../memo.ts";
import type { ResolvedParameter, ResolvedPathParameter } from "../schema/parameter.ts";
import { PATH_TYPES } from "../schema/path-types.ts";
import { textForm } from "../schema/wire/coercion.ts";
import type { Definitions } from "../schema/wire/definitions.ts";
import { publishable } from "../schema/wire/schema-writer.ts";
import type { ParameterObject } from "./objects.ts";

type Parameter = ResolvedParameter | ResolvedPathParameter;

/** A GET route keeps a middleware that excludes GET, for the sake of HEAD. Its operation does not. */
export function middlewareOf({ middleware, method }: ResolvedRoute): ResolvedRoute["middleware"] {
  return middleware.filter(
    ({ definition }) => !definition.excludeMethods?.some((each) => each === method),
  );
}

/** Those of the handler and its layers, of its providers and of its middleware. */
export function allParameters(route: ResolvedRoute): Parameter[] {
  const readers = [route, ...route.dependencies.nodes, ...middlewareOf(route)];
  return readers.flatMap(({ inputs }) => parametersOf(inputs));
}

/** A parameter that several declare appears once, and has to satisfy them all. */
export function describeParameters(route: ResolvedRoute, definitions: Definitions) {
  const byName = new Map<string, Parameter[]>();
  for (const parameter of allParameters(route)) {
    const { source, wireName } = parameter;
    const name = source === "header" ? wireName.toLowerCase() : wireName;
    remember(byName, `${source} ${name}`, () => []).push(parameter);
  }
  return [...byName.values()]
    .map((declarations) => describe(declarations as [Parameter, ...Parameter[]], definitions))
    .filter((parameter) => parameter !== undefined);
}

function describe(
  declarations: readonly [Parameter, ...Parameter[]],
  definitions: Definitions,
): ParameterObject | undefined {
  const [first] = declarations;
  const options: Parameter["options"] = Object.assign(
    {},
    ...declarations.map((each) => each.options).reverse(),
  );
  if (options.includeInSchema === false && first.source !== "path") return undefined;

  const declared = declarations.filter(({ wire }) => wire);
  const schemas = (declared.length > 0 ? declared : [first])
    .filter(({ wire }, index, all) => all.findIndex((other) => other.wire === wire) === index)
    .map((each) => schemaOf(each, definitions));
  const [only, ...others] = schemas as [JsonSchema, ...JsonSchema[]];
  const isSame = only.$ref === undefined && others.every((each) => isDeepStrictEqual(each, only));
  const schema = others.length === 0 || isSame ? only : { allOf: schemas };

  const wire = declared[0]?.wire;
  const examples = wire ? publishable(options.examples ?? [], wire) : [];
  const { title, externalDocs } = options;
  Object.assign(schema, title && { title }, externalDocs && { externalDocs });
  const isCookieList = first.source === "cookie" && textForm(first.wire) === "list";
  return {
    name: first.wireName,
    in: first.source,
    description: options.description ?? only.description,
    required: declarations.some((each) => each.source === "path" || each.required),
    deprecated: options.deprecated,
    explode: isCookieList ? false : undefined,
    schema,
    examples: exampleMap(examples),
  };
}

export function exampleMap(values: readonly unknown[]) {
  if (values.length === 0) return undefined;
  return Object.fromEntries(values.map((value, index) => [`example${index + 1}`, { value }]));
}

function schemaOf(parameter: Parameter, definitions: Definitions): JsonSchema {
  const declared = parameter.wire && definitions.schemaOf(parameter.wire, "text");
  if (parameter.source !== "path") return declared ?? {};
  const segment = structuredClone(PATH_TYPES[parameter.type].schema);
  return declared ? narrowed(segment, declared, parameter) : segment;
}

/** What both the path's type and the type in `params` accept. */
function narrowed(
  segment: JsonSchema,
  declared: JsonSchema,
  { type, wire }: ResolvedPathParameter,
): JsonSchema {
  const kind = wire?.shape.definition.kind;
  if (type === "str" || type === "path") {
    if (declared.type === "string" && !declared.minLength) declared.minLength = 1;
    return declared;
  }
  const isNumeric = (type === "int" || type === "float") && kind === "number";
  const isTextual = ["uuid", "decimal", "time"].includes(type) && kind === "string";
  if (isNumeric && !declared.$ref) {
    return { ...segment, ...declared, type: type === "int" ? "integer" : declared.type };
  }
  if (isNumeric || isTextual || wire?.shape.definition.node.values) {
    const isConverted = ["date", "datetime", "timedelta"].includes(type);
    if (!isConverted) return { allOf: [segment, declared] };
  }
  // The declared type judges a converted value, in terms that do not apply to the segment.
  const isPlainDate =
    kind === "date" && !declared[REFINED] && (type === "date" || type === "datetime");
  return {
    ...segment,
    description: declared.description,
    ...(!isPlainDate && { [REFINED]: true }),
  };
}
