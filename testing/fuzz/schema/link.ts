import { once, remember } from "../../../core/memo.ts";
import { orNull, readApplicators, readAssertions, unreadIn } from "./dialects.ts";
import { Discriminator } from "./discriminator.ts";
import { asList, asObject, isObject, type Json, type JsonObject } from "./json.ts";
import { IN_MEMORY, References } from "./references.ts";
import { ANYTHING, mapSubschemas, NOTHING, type Schema } from "./schema.ts";

/** Links a schema that stands alone. */
export function linkSchema(raw: Json): Schema {
  return new Linker(new References().add(IN_MEMORY, raw)).link(raw);
}

/** Turns the raw schemas of a set of documents into `Schema`s, each of them once. */
export class Linker {
  readonly #references: References;
  readonly #warn: (warning: string) => void;
  /** The outermost `$dynamicAnchor` of each name on the way here. */
  readonly #dynamicScope: ReadonlyMap<string, Json>;
  readonly #inner = new Map<object, Linker>();
  readonly #linked = new WeakMap<object, Schema>();
  readonly #bases = new WeakMap<object, Schema>();
  readonly #underway = new Set<object>();

  constructor(
    references: References,
    warn = (_warning: string) => {},
    dynamicScope: ReadonlyMap<string, Json> = new Map(),
  ) {
    this.#references = references;
    this.#warn = warn;
    this.#dynamicScope = dynamicScope;
  }

  /** `asBase` is for a schema that another extends: its discriminator then chooses nothing. */
  link(raw: Json | undefined, asBase = false): Schema {
    if (!isObject(raw)) return raw === false ? NOTHING : ANYTHING;
    const scoped = this.#entering(raw);
    if (scoped !== this) return scoped.link(raw, asBase);
    // A document that was dereferenced beforehand holds its cycles as plain objects.
    if (this.#underway.has(raw)) return { ref: () => this.link(raw, asBase) };
    const isBase = asBase && (raw.discriminator ?? raw.$ref) !== undefined;
    return remember(isBase ? this.#bases : this.#linked, raw, () => {
      this.#underway.add(raw);
      const schema = this.#convert(raw, isBase);
      this.#underway.delete(raw);
      return raw.nullable === true ? orNull(schema) : schema;
    });
  }

  #entering(raw: JsonObject): Linker {
    const anchors = this.#references.dynamicAnchorsAround(raw);
    if (!anchors || [...anchors.keys()].every((name) => this.#dynamicScope.has(name))) return this;
    const scope = new Map([...anchors, ...this.#dynamicScope]);
    return remember(this.#inner, anchors, () => new Linker(this.#references, this.#warn, scope));
  }

  #convert(raw: JsonObject, asBase: boolean): Schema {
    for (const text of unreadIn(raw))
      this.#warn(`A schema's ${text} cannot be read, and is ignored.`);
    const { allOf: _linkedBelow, ...applicators } = readApplicators(raw);
    const schema: Schema = {
      ...readAssertions(raw),
      ...mapSubschemas<Json, Schema>(applicators, (child) => this.link(child)),
    };
    const parts = asList(raw.allOf);
    const extendsParts = parts.length > 1 || raw.properties !== undefined;
    if (parts.length > 0) schema.allOf = parts.map((part) => this.link(part, extendsParts));
    if (typeof raw.$ref === "string") schema.ref = this.#reference(raw.$ref, raw, asBase);
    if (typeof raw.$dynamicRef === "string") {
      schema.allOf = [
        ...(schema.allOf ?? []),
        { ref: this.#dynamicReference(raw.$dynamicRef, raw) },
      ];
    }
    const discriminator = Discriminator.of(raw, this.#references);
    if (!discriminator) return schema;
    const { oneOf: _oneOf, anyOf: _anyOf, ...base } = schema;
    if (asBase && discriminator.isOnBase) return base;
    return {
      ...base,
      anyOf: discriminator.branches((branch) => this.link(branch, branch === raw)),
    };
  }

  #reference(reference: string, holder: JsonObject, asBase = false): () => Schema {
    return once(() => {
      const target = this.#references.resolve(reference, holder);
      if (target !== undefined) return this.link(target, asBase);
      return { unresolved: `the reference "${reference}" leads nowhere` };
    });
  }

  #dynamicReference(reference: string, holder: JsonObject): () => Schema {
    const name = reference.split("#")[1] ?? "";
    const isDynamic = asObject(this.#references.resolve(reference, holder)).$dynamicAnchor === name;
    const target = isDynamic ? this.#dynamicScope.get(name) : undefined;
    return target === undefined ? this.#reference(reference, holder) : () => this.link(target);
  }
}
