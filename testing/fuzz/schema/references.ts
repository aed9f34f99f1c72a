import { remember } from "../../../core/memo.ts";
import { asText, childrenOf, isObject, type Json, parsePointer, valueAt } from "./json.ts";

/** The address of a document that was given as an object. */
export const IN_MEMORY = "memory:/document";

const LITERALS = new Set(["enum", "const", "example"]);
const NAME_MAPS = new Set(["properties", "$defs", "definitions", "schemas"]);

interface Place {
  /** What relative references resolve against: the nearest `$id`, or else the file. */
  readonly base: string;
  readonly file: string;
}

/** Finds what `$ref`s point to, among the documents added. It never fetches anything. */
export class References {
  readonly #targets = new Map<string, Json | undefined>();
  readonly #places = new WeakMap<object, Place>();
  readonly #dynamicAnchors = new Map<string, Map<string, Json>>();
  readonly #mentioned = new Set<string>();
  readonly #written: [reference: string, holder: object][] = [];

  add(address: string, document: Json): this {
    this.#targets.set(address, document);
    this.#index(document, { base: address, file: address }, "");
    return this;
  }

  /** Stops `missing` from listing an address. References to it still lead nowhere. */
  addUnreadable(address: string): void {
    this.#targets.set(address, undefined);
  }

  /** The addresses that references mention and no document answers to. */
  get missing(): string[] {
    return [...this.#mentioned].filter((address) => !this.#targets.has(address));
  }

  /** The references that lead nowhere, but for those to other hosts. */
  get dangling(): string[] {
    return this.#written
      .filter(
        ([reference, holder]) =>
          !/^https?:/.test(reference) && this.resolve(reference, holder) === undefined,
      )
      .map(([reference]) => reference);
  }

  /** The target of `reference`, as written inside `holder`. */
  resolve(reference: string, holder: object): Json | undefined {
    const { base, file } = this.#places.get(holder) ?? { base: IN_MEMORY, file: IN_MEMORY };
    // Generators often give components an `$id` and still point from the document's root.
    return this.#find(reference, base) ?? this.#find(reference, file);
  }

  /** The `$dynamicAnchor`s of the schema resource that holds `node`. */
  dynamicAnchorsAround(node: object): ReadonlyMap<string, Json> | undefined {
    return this.#dynamicAnchors.get(this.#places.get(node)?.base ?? "");
  }

  #find(reference: string, base: string): Json | undefined {
    const { address, fragment } = locate(reference, base);
    if (fragment !== "" && !fragment.startsWith("/")) {
      return this.#targets.get(`${address}#${fragment}`);
    }
    return valueAt(this.#targets.get(address), parsePointer(fragment));
  }

  #index(node: Json, outer: Place, parentKey: string): void {
    if (typeof node !== "object" || node === null || this.#places.has(node)) return;
    const place = this.#register(node, outer);
    this.#places.set(node, place);
    for (const [key, child] of childrenOf(node)) {
      const isLiteral = LITERALS.has(`${key}`) && !NAME_MAPS.has(parentKey);
      if (!isLiteral) this.#index(child, place, `${key}`);
    }
  }

  #register(node: Json, outer: Place): Place {
    if (!isObject(node)) return outer;
    const id = asText(node.$id);
    const { address: base, fragment } = locate(id ?? "", outer.base);
    if (id !== undefined && !this.#targets.has(base)) this.#targets.set(base, node);
    for (const anchor of [fragment, asText(node.$anchor), asText(node.$dynamicAnchor)]) {
      if (anchor) this.#targets.set(`${base}#${anchor}`, node);
    }
    if (typeof node.$dynamicAnchor === "string") {
      remember(this.#dynamicAnchors, base, () => new Map()).set(node.$dynamicAnchor, node);
    }
    if (typeof node.$ref === "string") {
      this.#mentioned.add(locate(node.$ref, base).address);
      this.#written.push([node.$ref, node]);
    }
    return base === outer.base ? outer : { base, file: outer.file };
  }
}

function locate(reference: string, base: string): { address: string; fragment: string } {
  const [location = "", fragment = ""] = reference.split("#");
  const address = location === "" ? base : (URL.parse(location, base)?.href ?? location);
  try {
    return { address, fragment: decodeURIComponent(fragment) };
  } catch {
    return { address, fragment };
  }
}
