import type { JsonSchema } from "../json-schema.ts";
import { remember } from "../../memo.ts";
import { type Definer, SchemaWriter, type Spelling } from "./schema-writer.ts";
import type { WireShape, WireType } from "./wire-type.ts";

interface Entry {
  name: string;
  shape: WireShape;
  body: JsonSchema;
  /** The objects that point at it, whose `$ref` is filled in when it has its name. */
  references: JsonSchema[];
}

/**
 * The named schemas of one document. A model has as many variants as it has ways to travel;
 * those that come out alike share a name, and the others are told apart by a suffix.
 */
export class Definitions implements Definer {
  readonly customSchema: Definer["customSchema"];
  readonly #prefix: string;
  readonly #entries = { json: new Map<WireShape, Entry>(), text: new Map<WireShape, Entry>() };
  readonly #targets = new Map<unknown, Entry>();

  constructor(prefix: string, customSchema: Definer["customSchema"] = () => undefined) {
    this.customSchema = customSchema;
    this.#prefix = prefix;
  }

  /** Its references point nowhere until `finish` is called. */
  schemaOf(type: WireType, spelling: Spelling = "json"): JsonSchema {
    return new SchemaWriter(this, spelling).type(type);
  }

  define(shape: WireShape, spelling: Spelling, name: string, write: () => JsonSchema): JsonSchema {
    let entry = this.#entries[spelling].get(shape);
    if (!entry) {
      entry = { name: name.replaceAll(/[^\w.-]/g, "_"), shape, body: {}, references: [] };
      this.#entries[spelling].set(shape, entry);
      entry.body = write();
    }
    const reference = { $ref: "" };
    entry.references.push(reference);
    this.#targets.set(reference, entry);
    return reference;
  }

  /** Names the definitions, avoiding `taken`, and points every reference at its own. */
  finish(taken: Iterable<string> = []): Record<string, JsonSchema> {
    const used = new Set(taken);
    const groups = this.#groupAlike().toSorted((a, b) => rank(a) - rank(b));
    const wanted = new Set(groups.map(([{ name }]) => name));
    const definitions = groups.map((group) => {
      const [{ name: base, body }] = group;
      const stem = used.has(base) ? base + SUFFIXES[rank(group)] : base;
      let name = stem;
      for (let count = 2; used.has(name) || (name !== base && wanted.has(name)); count++) {
        name = `${stem}${count}`;
      }
      used.add(name);
      for (const reference of group.flatMap((entry) => entry.references)) {
        reference.$ref = this.#prefix + name;
      }
      return [name, body] as const;
    });
    return Object.fromEntries(definitions.toSorted(([a], [b]) => (a < b ? -1 : 1)));
  }

  /** Starts from "same name, same schema" and splits groups until their references agree too. */
  #groupAlike(): Group[] {
    const entries = [...this.#entries.json.values(), ...this.#entries.text.values()];
    let groupOf = new Map<Entry, number>();
    for (let count = -1; ;) {
      const groups = new Map<string, Entry[]>();
      const replacer = (_key: string, value: unknown) => {
        const target = this.#targets.get(value);
        return target ? { ...(value as JsonSchema), $ref: groupOf.get(target) ?? 0 } : value;
      };
      for (const entry of entries) {
        const key = JSON.stringify([entry.name, groupOf.get(entry), entry.body], replacer);
        remember(groups, key, () => []).push(entry);
      }
      const found = [...groups.values()] as Group[];
      if (found.length === count) return found;
      count = found.length;
      groupOf = new Map(found.flatMap((group, index) => group.map((entry) => [entry, index])));
    }
  }
}

type Group = [Entry, ...Entry[]];

const SUFFIXES = ["", "Input", "Patch"];

/** What is sent out has first claim on the plain name. */
function rank(group: Group): number {
  if (group.some(({ shape }) => shape.direction === "output")) return 0;
  return group.every(({ shape }) => shape.kind === "object" && shape.isPartial) ? 2 : 1;
}

/** A schema that stands alone, with the type itself at its root and the rest under `$defs`. */
export function standaloneJsonSchema(type: WireType): JsonSchema {
  const definitions = new Definitions("#/$defs/");
  const written = definitions.schemaOf(type);
  const $defs = definitions.finish();
  const { $ref, ...root } = written;
  const name = $ref?.slice("#/$defs/".length);
  if (name !== undefined) {
    Object.assign(root, { ...$defs[name], ...root });
    if (!JSON.stringify($defs).includes(`"${$ref}"`)) delete $defs[name];
  }
  return structuredClone(Object.keys($defs).length > 0 ? { ...root, $defs } : root);
}
