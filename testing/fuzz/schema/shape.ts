import { once } from "../../../core/memo.ts";
import { isValid } from "./judge.ts";
import { childAt, childrenOf, type Json, type Path } from "./json.ts";
import { memo } from "./memo.ts";
import { matches } from "./pattern.ts";
import {
  allOf,
  alternativesOf,
  ANYTHING,
  conjunctsOf,
  type JsonType,
  type Limit,
  NOTHING,
  type Schema,
  TYPES,
} from "./schema.ts";

/** The keywords that show which type a schema without `type` is about. */
const TELLTALES: readonly [JsonType, RegExp][] = [
  ["object", /[pP]ropert|^required|^dependent/],
  ["array", /[iI]tems|[cC]ontains/],
  ["string", /Length|^pattern$|^format/],
  ["number", /imum$|^multipleOf/],
];

/**
 * All that must hold of one value, laid flat. `choices` are the branchings still open (`anyOf`,
 * `oneOf`, `if`, `dependentSchemas`); once they are made, a value can be built from `parts`.
 */
export class Shape {
  static readonly of = memo((schema: Schema): Shape => new Shape([], [], []).and(schema));

  readonly parts: readonly Schema[];
  readonly choices: readonly (readonly Schema[])[];
  /** The schemas that were added. They include all other parts, so they alone judge a value. */
  readonly #roots: readonly Schema[];
  readonly #properties = new Map<string, Schema>();
  readonly #said = new Map<keyof Schema, readonly unknown[]>();

  private constructor(
    roots: readonly Schema[],
    parts: readonly Schema[],
    choices: readonly (readonly Schema[])[],
  ) {
    this.#roots = roots;
    this.parts = parts;
    this.choices = choices;
  }

  readonly and = memo((schema: Schema): Shape => {
    const added = conjunctsOf(schema).filter((part) => !this.parts.includes(part));
    const roots = added.length > 0 ? [...this.#roots, schema] : this.#roots;
    return new Shape(
      roots,
      [...this.parts, ...added],
      [...this.choices, ...added.flatMap(choicesIn)],
    );
  });

  /** Takes one branch of the first open choice. */
  readonly choose = memo((branch: Schema): Shape =>
    new Shape(this.#roots, this.parts, this.choices.slice(1)).and(branch),
  );

  /** The shape with the branches that `value` takes; the first, where it fits none. */
  fitting(value: Json): Shape {
    const branches = this.choices[0];
    if (!branches) return this;
    const taken = branches.find((branch) => isValid(branch, value)) ?? branches[0] ?? ANYTHING;
    return this.choose(taken).fitting(value);
  }

  accepts(value: Json): boolean {
    return this.#roots.every((root) => isValid(root, value));
  }

  /** What the parts say under one keyword. */
  all<Keyword extends keyof Schema>(keyword: Keyword): readonly NonNullable<Schema[Keyword]>[] {
    let found = this.#said.get(keyword);
    if (!found) {
      found = this.parts.map((part) => part[keyword]).filter((value) => value != null);
      this.#said.set(keyword, found);
    }
    return found as NonNullable<Schema[Keyword]>[];
  }

  /** The tightest of a lower limit. */
  floor(limit: Limit, otherwise = 0): number {
    return this.parts.reduce((most, part) => Math.max(most, part[limit] ?? most), otherwise);
  }

  /** The tightest of an upper limit. */
  ceiling(limit: Limit): number {
    return this.parts.reduce((least, part) => Math.min(least, part[limit] ?? least), Infinity);
  }

  readonly types = once((): JsonType[] => {
    const allows = (types: readonly JsonType[], type: JsonType) =>
      types.includes(type) || (type === "integer" && types.includes("number"));
    const allowed = TYPES.filter((type) => this.all("type").every((types) => allows(types, type)));
    return allowed.filter((type) => type !== "integer" || !allowed.includes("number"));
  });

  /** The types that the author had in mind: `{ properties }` allows a string, but means an object. */
  readonly likelyTypes = once((): JsonType[] => {
    if (this.types().length <= 3) return this.types();
    const keywords = this.parts.flatMap((part) => Object.keys(part));
    const told = TELLTALES.filter(([, sign]) => keywords.some((keyword) => sign.test(keyword)));
    const likely = this.types().filter((type) => told.some(([toldType]) => toldType === type));
    return likely.length > 0 ? likely : this.types();
  });

  /** The only values allowed, if they are listed. */
  readonly members = once(() => this.all("enum")[0]?.filter((member) => this.accepts(member)));

  /** The valid values among the schema's own defaults and examples. */
  readonly samples = once(() =>
    [...this.all("examples").flat(), ...this.all("default")].filter((value) => this.accepts(value)),
  );

  readonly required = once(() => [...new Set(this.all("required").flat())]);
  readonly withheld = once(() => [...new Set(this.all("withheld").flat())]);

  /** The properties that are named and may be sent. */
  readonly names = once(() => {
    const named = new Set([...this.all("properties").flatMap(Object.keys), ...this.required()]);
    return [...named].filter((name) => !this.withheld().includes(name));
  });

  property(name: string): Schema {
    const known = this.#properties.get(name);
    if (known) return known;
    const schema = allOf(this.parts.flatMap((part) => this.#rulesFor(name, part)));
    if (this.names().includes(name)) this.#properties.set(name, schema);
    return schema;
  }

  #rulesFor(name: string, part: Schema): Schema[] {
    const rules = statedFor(name, part);
    if (part.propertyNames && !isValid(part.propertyNames, name)) return [NOTHING];
    if (!part.unevaluatedProperties) return rules;
    const isEvaluated = this.#within(part).some(
      (inner) =>
        statedFor(name, inner).length > 0 || (inner !== part && inner.unevaluatedProperties),
    );
    return isEvaluated ? rules : [part.unevaluatedProperties];
  }

  /** `isContained` says that the item is there to satisfy `contains`, which evaluates it. */
  item(index: number, isContained = false): Schema {
    const stated = (part: Schema) => part.prefixItems?.[index] ?? part.items;
    const rules = this.parts.map((part) => {
      if (!part.unevaluatedItems || isContained) return stated(part);
      const isEvaluated = this.#within(part).some(
        (inner) => stated(inner) ?? (inner !== part && inner.unevaluatedItems),
      );
      return isEvaluated ? stated(part) : part.unevaluatedItems;
    });
    return allOf(rules.filter((rule) => rule !== undefined));
  }

  child(key: string | number): Schema {
    return typeof key === "number" ? this.item(key) : this.property(key);
  }

  #within(outer: Schema): Schema[] {
    return this.parts.filter((part) => alternativesOf(outer).has(part));
  }
}

function statedFor(name: string, { properties, patternProperties, additionalProperties }: Schema) {
  const own = properties && Object.hasOwn(properties, name) ? properties[name] : undefined;
  const rules = Object.entries(patternProperties ?? {})
    .filter(([pattern]) => matches(pattern, name))
    .map(([, rule]) => rule);
  if (own) rules.push(own);
  return rules.length === 0 && additionalProperties ? [additionalProperties] : rules;
}

const choicesIn = memo((part: Schema): (readonly Schema[])[] => {
  const choices = part.anyOf ? [part.anyOf] : [];
  if (part.oneOf) {
    const exclusive = (branch: Schema, index: number, all: readonly Schema[]): Schema => ({
      allOf: [branch, ...all.toSpliced(index, 1).map((other) => ({ not: other }))],
    });
    choices.push(part.oneOf.map(exclusive));
  }
  if (part.if) {
    const otherwise = allOf([{ not: part.if }, part.else ?? ANYTHING]);
    choices.push([allOf([part.if, part.then ?? ANYTHING]), otherwise]);
  }
  for (const [name, dependent] of Object.entries(part.dependentSchemas ?? {})) {
    choices.push([{ properties: { [name]: NOTHING } }, { required: [name], allOf: [dependent] }]);
  }
  return choices;
});

/** A part of a value, with what the schema says of it. */
export interface Site {
  readonly at: Path;
  readonly value: Json;
  readonly schema: Schema;
  readonly shape: Shape;
}

/** Walks a value and its schema together, outermost first. */
export function sitesOf(schema: Schema, value: Json, limit = Infinity): Site[] {
  const sites = [{ at: [] as Path, value, schema, shape: Shape.of(schema).fitting(value) }];
  for (const { at, value: parent, shape } of sites) {
    for (const [key, child] of childrenOf(parent)) {
      if (sites.length >= limit) return sites;
      const rule = shape.child(key);
      sites.push({
        at: [...at, key],
        value: child,
        schema: rule,
        shape: Shape.of(rule).fitting(child),
      });
    }
  }
  return sites;
}

/** What the schema says of one place in a value, even if nothing is there. */
export function schemaAt(schema: Schema, value: Json | undefined, at: Path): Schema {
  const key = at[0];
  if (key === undefined) return schema;
  const shape = Shape.of(schema).fitting(value ?? {});
  return schemaAt(shape.child(key), childAt(value, key), at.slice(1));
}
