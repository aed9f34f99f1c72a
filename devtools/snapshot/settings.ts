import type { Provider } from "../../core/di/provider.ts";
import { Dto } from "../../core/dto/dto.ts";
import type { Sourced } from "../../core/routing/layer.ts";
import type { Settings } from "../../core/routing/settings.ts";
import { Param } from "../../core/schema/parameter.ts";
import { isSchema } from "../../core/schema/schema.ts";
import { MASK } from "../secrets.ts";
import type { GivenValue, SettingSnapshot } from "./model.ts";
import { valueText } from "./plain-value.ts";
import { originOf, overridden, type Survey } from "./provenance.ts";
import { writtenType } from "./written-type.ts";

type Option = Exclude<keyof Settings, "schemaContext">;

/** Every setting that some layer gave, in the order of the table of rules. */
export function settingsOf(settings: Settings, survey: Survey): SettingSnapshot[] {
  const { schemaContext: _, ...merged } = settings;
  return (Object.keys(merged) as Option[]).flatMap((option) =>
    entriesOf(merged[option]).map(([key, sourced]) => {
      const given = ({ value, layer }: Sourced<unknown>): GivenValue => ({
        value: describe(option, keyText(key) ?? "", value, survey.reveal),
        layer: originOf(survey, layer, option, option === "dependencies" ? value : (key ?? value)),
      });
      const overrides = overridden(sourced).map(given);
      return { option, key: keyText(key), ...given(sourced), overrides };
    }),
  );
}

/** A merged option is a map by key, a list that added up, or the closest value. */
function entriesOf(merged: Settings[Option]): [key: unknown, Sourced<unknown>][] {
  if (merged === undefined) return [];
  if ("layer" in merged) return [[undefined, merged]];
  return "get" in merged ? [...merged] : merged.map((each) => [undefined, each]);
}

/** A key is a text, a status, a token or a class. */
function keyText(key: unknown): string | undefined {
  return typeof key === "string" || typeof key === "number" ? String(key) : Object(key).name;
}

function describe(option: Option, key: string, value: unknown, reveal: boolean): string {
  if (typeof value === "function") return value.name || "anonymous";
  if (value instanceof Dto) return dtoText(value);
  if (value instanceof Param) return writtenType(value.schema);
  if (option !== "opt" && isSchema(value)) return writtenType(value);
  switch (option) {
    case "middleware":
      return Object(value).name;
    case "dependencies":
      return (value as Provider).cache ? "provider, cached" : "provider";
    case "responseCookies":
      return reveal ? valueText(Object(value).value, key, true) : MASK;
    case "responseHeaders":
      return Object(value).value === undefined
        ? "documented only"
        : valueText(Object(value).value, key, reveal);
    default:
      // A security requirement holds names of schemes, which look like secrets and are none.
      return valueText(value, key, reveal || option === "security");
  }
}

function dtoText({ constructor, schema, config }: Dto): string {
  const maker = constructor === Dto ? "dto" : constructor.name;
  const options = Object.entries(config).map(
    ([name, value]) => `, ${name}: ${valueText(value, name, true)}`,
  );
  return `${maker}(${writtenType(schema)}${options.join("")})`;
}
