import { safeParse } from "zod/v4/core";
import { ConfigurationError } from "../configuration-error.ts";
import { type Class, EMPTY_CONTEXT, type Namespace } from "./context.ts";
import { mergeIntersection } from "./intersection.ts";
import type { Direction } from "./json-schema.ts";
import { stricterMark } from "./mark.ts";
import { remember } from "../memo.ts";
import type { Schema } from "./schema.ts";
import { standIn } from "./standard-schema.ts";
import { peel, type Wrapper } from "./wrappers.ts";
import * as zod from "./zod-node.ts";

interface Parts {
  innerTypes: readonly FieldDefinition[];
  fields: readonly FieldDefinition[];
  rest: FieldDefinition | undefined;
}

/** Sharing each schema's parts is what makes a recursive schema a finite graph. */
const partsByNamespace = new WeakMap<Namespace, WeakMap<zod.ZodSchema, Parts>>();

const NO_PARTS: Parts = { innerTypes: [], fields: [], rest: undefined };

const SUPPLYING = new Set(["default", "prefault", "catch"]);
const COLLECTIONS = new Set(["array", "set", "tuple", "record", "map"]);

/** The normalised view of a schema, whichever library it is from, with its names resolved. */
export class FieldDefinition {
  /** The field's name in its object, else `""`. */
  readonly name: string;
  /** The schema as it was given. */
  readonly raw: Schema;
  /** What stands around the type, outermost first. */
  readonly wrappers: readonly Wrapper[];
  /** The Zod schema inside the wrappers. */
  readonly schema: zod.ZodSchema;
  readonly kind: zod.FieldKind;
  /** @internal */
  readonly node: zod.ZodNode;
  /** @internal */
  readonly namespace: Namespace;
  #found: { mark: zod.Mark | undefined } | undefined;

  static from(
    schema: Schema,
    { name = "", namespace }: { name?: string; namespace?: Namespace } = {},
  ): FieldDefinition {
    return new FieldDefinition(schema, name, namespace?.size ? namespace : EMPTY_CONTEXT.namespace);
  }

  private constructor(raw: Schema, name: string, namespace: Namespace) {
    this.name = name;
    this.raw = raw;
    this.namespace = namespace;
    const wrappers: Wrapper[] = [];
    let schema = peel(raw, namespace, wrappers);
    let node = zod.readNode(schema);
    if (node.kind === "intersection") {
      const merged = mergeIntersection(schema, namespace, (side) => this.#child(side));
      schema = peel(merged, namespace, wrappers);
      node = zod.readNode(schema);
    }
    this.wrappers = wrappers;
    this.schema = schema;
    this.node = node;
    this.kind = this.node.kind;
  }

  /** A list's item, a mapping's key and value, a union's options, or the two ends of a pipe. */
  get innerTypes(): readonly FieldDefinition[] {
    return this.#parts.innerTypes;
  }

  /** An object's fields, in the order declared. */
  get fields(): readonly FieldDefinition[] {
    return this.#parts.fields;
  }

  /** The type of an object's undeclared keys or a tuple's further items, if it takes any. */
  get rest(): FieldDefinition | undefined {
    return this.#parts.rest;
  }

  /** What `.meta()` and `.describe()` said, at any level of wrapping. The outermost wins. */
  get metadata(): zod.Metadata {
    return Object.assign({}, ...this.#levels.map(zod.metadataOf).reverse());
  }

  /** Built-in checks and refinements as data, such as `{ check: "min_length", minimum: 1 }`. */
  get constraints(): readonly zod.Constraint[] {
    return this.#levels.flatMap(zod.constraintsOf);
  }

  /** The field's mark. One on an item or an option counts: it has no field of its own to hide. */
  get mark(): zod.Mark | undefined {
    return (this.#found ??= { mark: this.#findMark() }).mark;
  }

  #findMark(): zod.Mark | undefined {
    if (this.kind === "object" || this.isLeaf) return this.#ownMark;
    const seen = new Set<FieldDefinition>([this]);
    let mark: zod.Mark | undefined;
    for (const each of seen) {
      mark = stricterMark(mark, each.#ownMark);
      if (each.kind !== "object") for (const inner of each.#children) seen.add(inner);
    }
    return mark;
  }

  get #ownMark(): zod.Mark | undefined {
    let mark: zod.Mark | undefined;
    let readOnly: unknown, writeOnly: unknown;
    for (const level of this.#levels) {
      const metadata = zod.metadataOf(level);
      readOnly ??= metadata.readOnly;
      writeOnly ??= metadata.writeOnly;
      mark = stricterMark(mark, zod.tagsOf(level).mark);
    }
    if (readOnly) mark = stricterMark(mark, "read-only");
    return writeOnly ? stricterMark(mark, "write-only") : mark;
  }

  get hasDefault(): boolean {
    return this.#supplier !== undefined;
  }

  /** The value of an absent field. A default that is a function is called each time. */
  get default(): unknown {
    const supplier = this.#supplier;
    return supplier && safeParse(supplier, undefined).data;
  }

  /** Whether a request has to give this field. */
  get isRequired(): boolean {
    if (this.hasDefault) return false;
    for (const { kind } of this.wrappers) {
      if (kind === "optional" || kind === "nonoptional") return kind === "nonoptional";
    }
    if (this.kind === "union") return this.innerTypes.every((option) => option.isRequired);
    if (this.kind === "undefined" || this.node.values?.includes(undefined)) return false;
    return this.accepted?.isRequired ?? true;
  }

  /** Whether the value may be `undefined` after defaults are applied. */
  get isOptional(): boolean {
    return !this.isRequired && !this.hasDefault;
  }

  get isNullable(): boolean {
    if (this.kind === "null" || this.node.values?.includes(null)) return true;
    if (this.kind === "union" && this.innerTypes.some((option) => option.isNullable)) return true;
    return this.#isWrappedIn("nullable");
  }

  get isAny(): boolean {
    return this.kind === "unknown";
  }

  get isUnion(): boolean {
    return this.kind === "union";
  }

  get isTuple(): boolean {
    return this.kind === "tuple";
  }

  get isLiteral(): boolean {
    return this.kind === "literal";
  }

  /** Whether exactly one value is allowed. */
  get isConst(): boolean {
    return this.node.values?.length === 1;
  }

  get isMapping(): boolean {
    return this.kind === "record" || this.kind === "map";
  }

  get isCollection(): boolean {
    return COLLECTIONS.has(this.kind);
  }

  /** Whether it has no parts, like a string or a date. */
  get isSimpleType(): boolean {
    return this.kind !== "object" && !this.isAny && this.#children.length === 0;
  }

  /** Whether it was written as `ref(name)`. */
  get isForwardRef(): boolean {
    return this.#isWrappedIn("ref");
  }

  get isTypeVar(): boolean {
    return this.#isWrappedIn("typeVar");
  }

  /** Whether a type variable stands in it, at any depth. */
  get isGeneric(): boolean {
    return this.matchesRecursively((each) => each.isTypeVar);
  }

  /** Whether the user's own code has a say in which values pass, here or at any depth. */
  get hasRefinements(): boolean {
    return this.matchesRecursively(
      (each) =>
        ["transform", "codec", "instance"].includes(each.kind) ||
        each.#isWrappedIn("standard") ||
        each.constraints.some(({ check }) => check === "custom"),
    );
  }

  /** The bound of a type variable. */
  get bound(): FieldDefinition | undefined {
    const [bound] = this.wrappers.flatMap((each) => (each.kind === "typeVar" && each.bound) || []);
    return bound && this.#child(bound);
  }

  /** Whether its values are instances of `type`; for a union, those of every option. */
  isSubclassOf(type: Class): boolean {
    if (this.kind === "union") return this.innerTypes.every((each) => each.isSubclassOf(type));
    const own = this.node.class ?? BUILT_IN_CLASSES[this.kind];
    return own !== undefined && (own === type || own.prototype instanceof type);
  }

  /** Whether `predicate` holds for this definition or for any inside it. */
  matchesRecursively(predicate: (definition: FieldDefinition) => boolean): boolean {
    const seen = new Set<FieldDefinition>([this]);
    for (const each of seen) {
      if (predicate(each)) return true;
      if (seen.size > MAX_DEFINITIONS) throw endlessSchema();
      for (const child of each.#children) seen.add(child);
    }
    return false;
  }

  /** @internal Whether it is of a kind that holds no other schema. */
  get isLeaf(): boolean {
    return !this.node.inner && !this.node.fields;
  }

  /** @internal Whether a mark keeps it from travelling this way. */
  isMarkedOutOf(direction: Direction): boolean {
    const { mark } = this;
    return mark === "private" || mark === (direction === "input" ? "read-only" : "write-only");
  }

  /** @internal The end of a pipe that says what a request may hold. */
  get accepted(): FieldDefinition | undefined {
    if (this.kind !== "pipe" && this.kind !== "codec") return undefined;
    return this.innerTypes.find((end) => end.kind !== "transform");
  }

  /** @internal Another library's model may give out another type than it takes in. */
  get asOutput(): FieldDefinition {
    const standard = this.wrappers.find((wrapper) => wrapper.kind === "standard");
    return standard ? this.#child(standIn(standard.schema, "output")) : this;
  }

  get #levels(): zod.ZodSchema[] {
    const levels = [];
    for (const each of this.wrappers) if (each.kind !== "standard") levels.push(each.schema);
    levels.push(this.schema);
    return levels;
  }

  get #supplier(): zod.ZodSchema | undefined {
    for (const wrapper of this.wrappers) {
      if (wrapper.kind !== "standard" && SUPPLYING.has(wrapper.kind)) return wrapper.schema;
    }
    return this.accepted?.hasDefault ? this.schema : undefined;
  }

  get #children(): readonly FieldDefinition[] {
    const { innerTypes, fields, rest } = this.#parts;
    return [...innerTypes, ...fields, ...(rest ? [rest] : [])];
  }

  get #parts(): Parts {
    if (this.isLeaf) return NO_PARTS;
    const cache = remember(partsByNamespace, this.namespace, () => new WeakMap());
    return remember(cache, this.schema, () => {
      const { inner = [], fields = {}, rest } = this.node;
      return {
        innerTypes: inner.map((each) => this.#child(each)),
        fields: Object.entries(fields).map(([name, field]) => this.#child(field, name)),
        rest: rest && this.#child(rest),
      };
    });
  }

  #child(schema: Schema, name = ""): FieldDefinition {
    return new FieldDefinition(schema, name, this.namespace);
  }

  #isWrappedIn(kind: Wrapper["kind"]): boolean {
    return this.wrappers.some((wrapper) => wrapper.kind === kind);
  }
}

const BUILT_IN_CLASSES: Partial<Record<zod.FieldKind, Class>> = {
  string: String,
  number: Number,
  boolean: Boolean,
  date: Date,
  file: File,
  array: Array,
  tuple: Array,
  set: Set,
  map: Map,
};

const MAX_DEFINITIONS = 100_000;

export function endlessSchema(): ConfigurationError {
  return new ConfigurationError(
    "A schema never ends. A recursive schema must refer to itself, not make a new copy at each level.",
  );
}
