import { ConfigurationError } from "../configuration-error.ts";
import { refuseUnknownOptions } from "../options.ts";
import { didYouMean } from "../suggest.ts";
import { RENAME_STRATEGIES, type RenameStrategy } from "./rename.ts";

/** Fields are named by their path in the model: `address.street`; `pets.0.id` for every pet. */
export interface DtoConfig {
  /** Fields that do not travel. */
  exclude?: readonly string[];
  /** The only fields that travel. Marks still hold. */
  include?: readonly string[];
  /** Wire names by field path. `renameStrategy` leaves these alone. */
  renameFields?: Readonly<Record<string, string>>;
  renameStrategy?: RenameStrategy;
  /** How many levels of objects travel below the model. Default: all. */
  maxNestedDepth?: number;
  /** Makes every field of a request optional, at every depth. */
  partial?: boolean;
  /** Refuses a request that has other fields, instead of ignoring them. */
  forbidUnknownFields?: boolean;
  /** Treats `_field` as private. Default: true. */
  underscoreFieldsPrivate?: boolean;
  /** `false` uses the interpreter instead of generated code. */
  codegen?: boolean;
  /** The name of its component in the OpenAPI document. Default: from the model's `id`. */
  name?: string;
}

const OPTION_NAMES: readonly (keyof DtoConfig)[] = [
  "exclude",
  "include",
  "renameFields",
  "renameStrategy",
  "maxNestedDepth",
  "partial",
  "forbidUnknownFields",
  "underscoreFieldsPrivate",
  "codegen",
  "name",
];

export function checkConfig(config: DtoConfig): void {
  refuseUnknownOptions("dto()", config, OPTION_NAMES);
  const { exclude, include, renameStrategy: strategy, maxNestedDepth: depth } = config;
  if (exclude && include) {
    throw new ConfigurationError("dto() takes either include or exclude, not both.");
  }
  if (!Array.isArray(exclude ?? include ?? [])) {
    throw new ConfigurationError("include and exclude take a list of field paths.");
  }
  if (typeof strategy === "string" && !Object.hasOwn(RENAME_STRATEGIES, strategy)) {
    const known = Object.keys(RENAME_STRATEGIES);
    throw new ConfigurationError(
      `"${strategy}" is not a renameStrategy; use ${known.join(", ")} or a function.${didYouMean(strategy, known)}`,
    );
  }
  if (depth !== undefined && !(Number.isInteger(depth) && depth >= 0)) {
    throw new ConfigurationError(`maxNestedDepth must be a whole number from 0, not ${depth}.`);
  }
}
