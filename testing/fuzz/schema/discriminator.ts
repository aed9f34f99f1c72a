import { once } from "../../../core/memo.ts";
import { asList, asObject, asText, isObject, type Json, type JsonObject } from "./json.ts";
import type { References } from "./references.ts";
import { ANYTHING, conjunctsOf, type Schema } from "./schema.ts";

interface Subtype {
  readonly raw: Json | undefined;
  /** The last part of its reference, if it has one. */
  readonly name?: string;
}

/** An OpenAPI discriminator, with the schemas that it chooses among. */
export class Discriminator {
  /** The discriminator of a schema, or the one that all of its branches inherit. */
  static of(raw: JsonObject, references: References): Discriminator | undefined {
    const listed = asList(raw.oneOf ?? raw.anyOf).map((branch): Subtype => {
      const reference = asText(asObject(branch).$ref);
      if (reference === undefined) return { raw: branch };
      return {
        raw: references.resolve(reference, asObject(branch)),
        name: reference.split("/").at(-1),
      };
    });
    const holderFor = (subtype: Subtype) =>
      ancestorsOf(subtype.raw, references).find((each) => isObject(each.discriminator));
    const inherited = new Set(raw.discriminator === undefined ? listed.map(holderFor) : []);
    const [holder = raw] = inherited.size === 1 ? inherited : [];
    const property = asText(asObject(holder.discriminator).propertyName);
    if (property === undefined) return undefined;
    const mapping = Object.entries(asObject(asObject(holder.discriminator).mapping)).map(
      ([tag, to]) => {
        // A value may be a schema's name or a reference, and "cat.json" may be either.
        const reference = asText(to) ?? "";
        const named = references.resolve(`#/components/schemas/${reference}`, holder);
        return { tag, raw: named ?? references.resolve(reference, holder) };
      },
    );
    const mapped = [...new Set(mapping.map((entry) => entry.raw))].map((each) => ({ raw: each }));
    const subtypes = listed.length > 0 ? listed : mapped;
    if (subtypes.length === 0 || subtypes.some((each) => each.raw === undefined)) return undefined;
    const isBase = subtypes.some((each) => ancestorsOf(each.raw, references).includes(raw));
    return new Discriminator(property, mapping, subtypes, isBase);
  }

  readonly #property: string;
  readonly #mapping: readonly { tag: string; raw: Json | undefined }[];
  readonly #subtypes: readonly Subtype[];
  /** Whether its subtypes extend the schema that holds it. */
  readonly isOnBase: boolean;

  private constructor(
    property: string,
    mapping: readonly { tag: string; raw: Json | undefined }[],
    subtypes: readonly Subtype[],
    isOnBase: boolean,
  ) {
    this.#property = property;
    this.#mapping = mapping;
    this.#subtypes = subtypes;
    this.isOnBase = isOnBase;
  }

  /** The subtypes, each tied to the values that select it. */
  branches(link: (raw: Json | undefined) => Schema): Schema[] {
    return this.#subtypes.map((subtype) => ({
      ref: once(() => this.#tagged(link(subtype.raw), subtype)),
    }));
  }

  /** Unless the mapping or the branch itself says otherwise, a branch's tag is its schema's name. */
  #tagged(branch: Schema, { raw, name }: Subtype): Schema {
    const property = this.#property;
    const own = conjunctsOf(branch)
      .flatMap((part) => conjunctsOf(part.properties?.[property] ?? ANYTHING))
      .flatMap((part) => part.enum ?? []);
    const tags = this.#mapping.filter((entry) => entry.raw === raw).map(({ tag }) => tag);
    if (tags.length === 0 && name !== undefined && (own.length === 0 || own.includes(name)))
      tags.push(name);
    if (tags.length === 0) return branch;
    // A mapping's keys are always strings, even where the property is a number or a boolean.
    const members = tags.map((tag) => own.find((value) => JSON.stringify(value) === tag) ?? tag);
    return { allOf: [branch], required: [property], properties: { [property]: { enum: members } } };
  }
}

/** A raw schema and all that it extends, through `$ref` and `allOf`. */
function ancestorsOf(raw: Json | undefined, references: References): JsonObject[] {
  const found = new Set([asObject(raw)]);
  for (const each of found) {
    if (typeof each.$ref === "string") found.add(asObject(references.resolve(each.$ref, each)));
    for (const part of asList(each.allOf)) found.add(asObject(part));
  }
  return [...found];
}
