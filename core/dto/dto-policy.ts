import { ConfigurationError } from "../configuration-error.ts";
import type { FieldDefinition } from "../schema/field-definition.ts";
import type { Direction } from "../schema/json-schema.ts";
import type { Policy } from "../schema/wire/policy.ts";
import { holdsModel } from "../schema/wire/view.ts";
import type { ModelHooks } from "../schema/wire/wire-type.ts";
import type { DtoConfig } from "./config.ts";
import { checkFieldPath, isModel, isPartOfModel, modelsIn, splitPath } from "./model.ts";
import { rename } from "./rename.ts";

/** What a DTO class may add to its config. */
export interface ClassHooks extends ModelHooks {
  direction: Direction;
  hides(field: FieldDefinition): boolean;
  wireName(field: FieldDefinition): string | undefined;
}

interface Rules {
  config: DtoConfig;
  hooks: ClassHooks;
  models: readonly FieldDefinition[];
  /** The paths as they stand at the model. */
  paths: Paths;
}

/** What is left of one configured path, from some place inwards. */
interface Path {
  segments: readonly string[];
  wireName?: string;
}

interface Paths {
  exclude: readonly Path[];
  /** `undefined` when everything is included. */
  include: readonly Path[] | undefined;
  renames: readonly Path[];
}

interface Position extends Paths {
  /** How many objects lie between the model and this place; `undefined` outside the model. */
  depth: number | undefined;
  isAtModel: boolean;
}

const OUTSIDE: Position = {
  exclude: [],
  include: undefined,
  renames: [],
  depth: undefined,
  isAtModel: false,
};

/** The policy of a DTO, for a type in which its model may occur anywhere. */
export function dtoPolicy(schema: FieldDefinition, config: DtoConfig, hooks: ClassHooks): Policy {
  // Another library's model may have other fields on its way out.
  const [taken, given] = [modelsIn(schema), modelsIn(schema, (each) => each.asOutput)];
  const models = [...new Set([...taken, ...given])];
  const read = (option: string, path: string): Path => {
    if (models.length === 0) {
      throw new ConfigurationError(
        `${option} names "${path}", but the DTO's schema has no fields.`,
      );
    }
    checkFieldPath(models, path, option);
    return { segments: splitPath(path, models) };
  };
  const paths = {
    exclude: config.exclude?.map((path) => read("exclude", path)) ?? [],
    include: config.include?.map((path) => read("include", path)),
    renames: Object.entries(config.renameFields ?? {}).map(([path, wireName]) => ({
      ...read("renameFields", path),
      wireName,
    })),
  };
  return new DtoPolicy(
    { config, hooks, models: hooks.direction === "input" ? taken : given, paths },
    OUTSIDE,
  );
}

class DtoPolicy implements Policy {
  readonly #rules: Rules;
  readonly #at: Position;

  constructor(rules: Rules, position: Position) {
    this.#rules = rules;
    this.#at = position;
  }

  get key(): string {
    return JSON.stringify(this.#at);
  }

  get partial(): boolean {
    return this.#config.partial ?? false;
  }

  get forbidsUnknown(): boolean {
    return this.#config.forbidUnknownFields ?? false;
  }

  get listsFields(): boolean {
    return this.#at.include !== undefined;
  }

  get codegen(): boolean {
    return this.#rules.config.codegen ?? true;
  }

  get hooks(): ModelHooks | undefined {
    return this.#at.isAtModel ? this.#rules.hooks : undefined;
  }

  get models(): readonly FieldDefinition[] {
    return this.#isInside ? [] : this.#rules.models;
  }

  /** The rules start anew wherever the model occurs, so a recursive one is cut at every level. */
  enter(object: FieldDefinition): Policy {
    const { models, paths, hooks } = this.#rules;
    // A part may hold a secret of the model's; as a request's type it is a choice of its own.
    const takesParts = hooks.direction === "output" && !this.#isInside;
    const matches = (model: FieldDefinition) =>
      isModel(object, model) || (takesParts && isPartOfModel(object, model));
    if (!models.some(matches)) return this;
    return new DtoPolicy(this.#rules, {
      exclude: [...this.#at.exclude, ...paths.exclude],
      include: this.#at.include ?? paths.include,
      renames: [...this.#at.renames, ...paths.renames],
      depth: this.#at.depth ?? 0,
      isAtModel: true,
    });
  }

  hides(field: FieldDefinition): string | undefined {
    const { exclude, include, depth } = this.#at;
    const { underscoreFieldsPrivate = true, maxNestedDepth = Infinity } = this.#config;
    if (depth === undefined) return undefined;
    if (underscoreFieldsPrivate && field.name.startsWith("_")) return "underscoreFieldsPrivate";
    if (endingAt(exclude, field.name)) return "exclude";
    if (include && !include.some(({ segments }) => segments[0] === field.name)) return "include";
    if (depth >= maxNestedDepth && holdsModel(field)) return "maxNestedDepth";
    return this.#rules.hooks.hides(field) ? "the DTO class" : undefined;
  }

  wireName(field: FieldDefinition): string {
    if (!this.#isInside) return field.name;
    return (
      endingAt(this.#at.renames, field.name)?.wireName ??
      this.#rules.hooks.wireName(field) ??
      rename(field.name, this.#config.renameStrategy)
    );
  }

  field({ name }: FieldDefinition): Policy {
    // Counting levels that nothing limits would unroll a recursive model for ever.
    return this.#step(name, this.#config.maxNestedDepth === undefined ? 0 : 1);
  }

  item(position = 0): Policy {
    return this.#step(String(position), 0);
  }

  #step(segment: string, levels: number): Policy {
    const { exclude, include, renames, depth } = this.#at;
    if (depth === undefined) return this;
    const includesAll = !include || endingAt(include, segment);
    return new DtoPolicy(this.#rules, {
      exclude: past(exclude, segment),
      include: includesAll ? undefined : past(include, segment),
      renames: past(renames, segment),
      depth: depth + levels,
      isAtModel: false,
    });
  }

  get #isInside(): boolean {
    return this.#at.depth !== undefined;
  }

  /** An envelope around the model is none of the DTO's business. */
  get #config(): DtoConfig {
    return this.#isInside ? this.#rules.config : {};
  }
}

function endingAt(paths: readonly Path[], segment: string): Path | undefined {
  return paths.find(({ segments }) => segments.length === 1 && segments[0] === segment);
}

function past(paths: readonly Path[], segment: string): Path[] {
  return paths
    .filter(({ segments }) => segments.length > 1 && segments[0] === segment)
    .map((path) => ({ ...path, segments: path.segments.slice(1) }));
}
