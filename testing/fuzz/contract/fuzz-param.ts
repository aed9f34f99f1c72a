import { inspect } from "node:util";
import { ValidationException } from "../../../core/http/exceptions.ts";
import { EMPTY_CONTEXT } from "../../../core/schema/context.ts";
import { Param, resolveParameter } from "../../../core/schema/parameter.ts";
import { isSchema, type Schema as Model } from "../../../core/schema/schema.ts";
import { Definitions } from "../../../core/schema/wire/definitions.ts";
import { FuzzError } from "../fuzz-error.ts";
import type { Parameter } from "../openapi/operation.ts";
import { isList, type Json } from "../schema/json.ts";
import { sitesOf } from "../schema/shape.ts";
import { isInvalidAsText, survivesAsText } from "../wire/readings.ts";
import { textOf } from "../wire/styles.ts";
import { type ContractOptions, type ContractReport, searchContract } from "./search.ts";
import { inputSchemaOf } from "./source-schema.ts";

/**
 * Tests a parameter with no HTTP: as text, it accepts and refuses what its published schema says,
 * gives back the value that was sent, and no refinement or transform throws.
 */
export async function fuzzParam(
  source: Param | Model,
  options: ContractOptions = {},
): Promise<ContractReport> {
  if (!(source instanceof Param) && !isSchema(source))
    throw new FuzzError("fuzzParam takes a param() or a schema.");
  const resolved = resolveParameter("query", "value", source, EMPTY_CONTEXT);
  const definitions = new Definitions("#/$defs/");
  const published = {
    allOf: [definitions.schemaOf(resolved.wire, "text")],
    $defs: definitions.finish(),
  };
  const schema = inputSchemaOf(published);
  const { wireName: name, required } = resolved;
  const parameter: Parameter = {
    name,
    required,
    schema,
    location: "query",
    style: "form",
    explode: true,
    examples: [],
  };
  const isConverted = resolved.wire.definition.matchesRecursively(({ kind }) =>
    /^(transform|codec|pipe)$/.test(kind),
  );

  return searchContract(
    {
      schema,
      async read(value) {
        const result = await resolved.read(
          [value]
            .flat()
            .filter((item) => item !== null)
            .map(textOf),
        );
        if (!result.ok) throw new ValidationException({ extra: result.problems });
        return result.value;
      },
      isDecisive: (value, isValid) =>
        value !== null &&
        (isValid ? survivesAsText(parameter, value) : isInvalidAsText(parameter, value)),
      async examine(value, decoded) {
        const isMended = sitesOf(schema, value).some(
          ({ shape }) => shape.all("lenient").length > 0,
        );
        if (isConverted || isMended || isSameValue(value, decoded)) return undefined;
        return {
          check: "round-trip",
          message: `A value reads back as another: ${inspect(decoded)}`,
        };
      },
    },
    options,
  );
}

/** Text cannot tell 7 from "7", so values are compared as text. */
function isSameValue(sent: Json, decoded: unknown): boolean {
  if (isList(sent)) {
    const items = decoded instanceof Set || Array.isArray(decoded) ? [...decoded] : [decoded];
    return (
      items.length === sent.length && sent.every((item, index) => isSameValue(item, items[index]))
    );
  }
  if (decoded instanceof Date)
    return decoded.getTime() === new Date(typeof sent === "number" ? sent : textOf(sent)).getTime();
  if (typeof decoded === "number" || typeof decoded === "bigint")
    return Number(decoded) === Number(sent);
  if (typeof decoded === "boolean") return typeof sent !== "boolean" || decoded === sent;
  return typeof decoded !== "string" || decoded === textOf(sent);
}
