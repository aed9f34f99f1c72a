import { isDeepStrictEqual } from "node:util";
import { type Direction, type JsonSchema, REFINED } from "../../core/schema/json-schema.ts";
import { remember } from "../../core/memo.ts";
import { brokenLimits } from "./limits.ts";
import { isTypeWithin, type Variant, variantsOf } from "./variants.ts";

export interface SchemaChange {
  /** Field names from the top, with `0` for every item. */
  path: readonly string[];
  message: string;
  /** If not, requests still pass, but may no longer do what they did. */
  breaking: boolean;
}

type Side = JsonSchema | boolean | undefined;

const breaks = (message: string, path: string[] = []) => ({ path, message, breaking: true });
const weight = (changes: readonly SchemaChange[]) => changes.filter((each) => each.breaking).length;

/**
 * A request that was valid must stay valid, and a response must be one that was possible before.
 * Both ask whether one schema (`inner`) lies within another (`outer`); old and new swap places.
 */
export class SchemaDiff {
  readonly #isInput: boolean;
  readonly #documents: readonly [inner: object, outer: object];
  readonly #known = new Map<Side, Map<Side, SchemaChange[]>>();

  constructor(direction: Direction, oldDocument: object, newDocument: object) {
    this.#isInput = direction === "input";
    this.#documents = this.#isInput ? [oldDocument, newDocument] : [newDocument, oldDocument];
  }

  changes(before: Side, after: Side): SchemaChange[] {
    this.#known.clear();
    return this.#isInput ? this.#within(before, after) : this.#within(after, before);
  }

  #within(inner: Side, outer: Side, step?: string): SchemaChange[] {
    const known = remember(this.#known, inner, () => new Map());
    const changes = remember(known, outer, () => {
      // A recursive pair is taken to fit while it is being compared.
      known.set(outer, []);
      const allowed = variantsOf(outer, this.#documents[1]);
      const all = variantsOf(inner, this.#documents[0]).flatMap((each) => this.#fit(each, allowed));
      return [...new Map(all.map((each) => [JSON.stringify(each), each])).values()];
    });
    return step === undefined
      ? changes
      : changes.map((each) => ({ ...each, path: [step, ...each.path] }));
  }

  #fit(variant: Variant, allowed: readonly Variant[]): SchemaChange[] {
    const candidates = allowed.filter(
      (other) =>
        isTypeWithin(variant.type, other.type) &&
        (!("const" in other) || isDeepStrictEqual(variant.const, other.const)),
    );
    const [best] = candidates
      .map((other) => this.#compare(variant, other))
      .toSorted((a, b) => weight(a) - weight(b));
    if (best) return best;
    const what = "const" in variant ? JSON.stringify(variant.const) : describeType(variant.type);
    return [breaks(this.#isInput ? `no longer accepts ${what}` : `may now be ${what}`)];
  }

  #compare(inner: Variant, outer: Variant): SchemaChange[] {
    const loosened = brokenLimits(inner, outer).map((keyword) => {
      const [before, after] = (this.#isInput ? [inner, outer] : [outer, inner]).map(
        (side) => JSON.stringify(side[keyword]) ?? "none",
      );
      return breaks(`${keyword} changed from ${before} to ${after}`);
    });
    const isNewlyRefined = this.#isInput && outer[REFINED] && !inner[REFINED];
    return [
      ...loosened,
      ...(isNewlyRefined ? [{ path: [], message: "has a new refinement", breaking: false }] : []),
      ...(inner.type === "object" ? this.#fields(inner, outer) : []),
      ...(inner.type === "array" ? this.#items(inner, outer) : []),
    ];
  }

  #items(inner: Variant, outer: Variant): SchemaChange[] {
    const fixed = Math.max(inner.prefixItems?.length ?? 0, outer.prefixItems?.length ?? 0);
    const at = (side: Variant, index: number) => side.prefixItems?.[index] ?? side.items;
    return Array.from({ length: fixed + 1 }, (_, index) =>
      at(outer, index) === undefined
        ? []
        : this.#within(at(inner, index), at(outer, index), String(index)),
    ).flat();
  }

  #fields(inner: Variant, outer: Variant): SchemaChange[] {
    const [given, expected] = [this.#travelling(inner), this.#travelling(outer)];
    const names = new Set([...given.keys(), ...expected.keys()]);
    const changes = [...names].flatMap((name) => {
      const [field, wanted] = [given.get(name), expected.get(name)];
      const isLost = outer.required?.includes(name) && !inner.required?.includes(name);
      if (!wanted) return this.#unexpected(name, field, outer);
      if (!field && !this.#isInput) return [breaks("was removed", [name])];
      const presence = isLost
        ? [breaks(this.#isInput ? "is now required" : "may now be absent", [name])]
        : [];
      return field ? [...presence, ...this.#within(field, wanted, name)] : presence;
    });
    return [...changes, ...this.#otherKeys(inner, outer)];
  }

  /** A field that `outer` does not declare: gone from a request, or new in a response. */
  #unexpected(
    name: string,
    field: Side,
    { additionalProperties: others }: Variant,
  ): SchemaChange[] {
    if (typeof others === "object") return this.#within(field, others, name);
    if (!this.#isInput) return [];
    if (others === false) return [breaks("is no longer accepted", [name])];
    return [{ path: [name], message: "is now ignored", breaking: false }];
  }

  #otherKeys(inner: Variant, outer: Variant): SchemaChange[] {
    const [given, wanted] = [inner.additionalProperties, outer.additionalProperties];
    if (wanted === false) {
      return given !== false && this.#isInput ? [breaks("no longer accepts unknown fields")] : [];
    }
    if (typeof wanted !== "object" || (given === undefined && inner.properties)) return [];
    const keys = ({ propertyNames }: Variant) => ({ type: "string", ...propertyNames });
    const keyChanges = outer.propertyNames ? this.#within(keys(inner), keys(outer), "(key)") : [];
    return [...keyChanges, ...this.#within(given, wanted, "0")];
  }

  /** Other programs' documents have one schema for both directions, with marks. */
  #travelling({ properties = {}, required = [] }: Variant): Map<string, JsonSchema> {
    const fields = [...required.map((name) => [name, {}] as const), ...Object.entries(properties)];
    const mark = this.#isInput ? "readOnly" : "writeOnly";
    return new Map([...new Map<string, JsonSchema>(fields)].filter(([, field]) => !field[mark]));
  }
}

function describeType(type: string | undefined): string {
  if (type === undefined) return "a value of any type";
  return type === "null" ? type : `any ${type}`;
}
