/** Any value that JSON can carry. */
export type Json = null | boolean | number | string | readonly Json[] | JsonObject;

export interface JsonObject {
  readonly [name: string]: Json;
}

/** The way from the root of a value to one of its parts. */
export type Path = readonly (string | number)[];

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function isList(value: unknown): value is readonly Json[] {
  return Array.isArray(value);
}

// Real documents hold anything anywhere, so they are read through these forgiving views.
export const asObject = (value: unknown): JsonObject => (isObject(value) ? value : {});
export const asList = (value: unknown): readonly Json[] => (isList(value) ? value : []);
export const asText = (value: unknown): string | undefined =>
  typeof value === "string" ? value : undefined;
export const asTexts = (value: unknown): string[] =>
  asList(value).filter((item) => typeof item === "string");

export function parseJson(text: string): Json | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A text that is the same for equal values, whatever the order of their properties. */
export function fingerprint(value: Json | undefined): string {
  if (isList(value)) return `[${value.map(fingerprint).join()}]`;
  if (!isObject(value)) return JSON.stringify(value) ?? "";
  const names = Object.keys(value).sort();
  return `{${names.map((name) => `${JSON.stringify(name)}:${fingerprint(value[name])}`).join()}}`;
}

export function sameJson(a: Json | undefined, b: Json | undefined): boolean {
  return a === b || (typeof a === "object" && fingerprint(a) === fingerprint(b));
}

export function childrenOf(value: Json | undefined): [string | number, Json][] {
  if (isList(value)) return [...value.entries()];
  return isObject(value) ? Object.entries(value) : [];
}

/** Every part of a value, the value itself first. */
export function* partsOf(value: Json, at: Path = []): Generator<[Path, Json]> {
  yield [at, value];
  for (const [key, child] of childrenOf(value)) yield* partsOf(child, [...at, key]);
}

export function valueAt(root: Json | undefined, path: Path): Json | undefined {
  return path.reduce(childAt, root);
}

export function childAt(parent: Json | undefined, key: string | number): Json | undefined {
  if (isList(parent)) return parent[Number(key)];
  return isObject(parent) && Object.hasOwn(parent, key) ? parent[key] : undefined;
}

/** A copy of `root` with one part replaced or, given `undefined`, removed. */
export function withValueAt(root: Json | undefined, path: Path, value: Json | undefined): Json {
  const key = path[0];
  if (key === undefined) return value ?? null;
  const child = path.length > 1 ? withValueAt(childAt(root, key), path.slice(1), value) : value;
  if (isList(root)) return root.toSpliced(Number(key), 1, ...(child === undefined ? [] : [child]));
  if (child !== undefined) return { ...asObject(root), [key]: child };
  const { [key]: _removed, ...others } = asObject(root);
  return others;
}

export function startsWith(path: Path, prefix: Path): boolean {
  return prefix.length <= path.length && prefix.every((key, i) => `${key}` === `${path[i]}`);
}

/** The keys of a JSON Pointer (RFC 6901). */
export function parsePointer(pointer: string): string[] {
  const keys = pointer.split("/").slice(1);
  return keys.map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
}

/** A path as people write it: `body.lines[0].price`. */
export function showPath(path: Path): string {
  const steps = path.map((key) => (/^\d+$/.test(`${key}`) ? `[${key}]` : `.${key}`));
  return steps.join("").replace(/^\./, "");
}

/** A value as JSON, cut short enough for a message. */
export function showValue(value: Json | undefined, limit = 60): string {
  const text = JSON.stringify(value) ?? "nothing";
  return text.length > limit ? `${text.slice(0, limit)}… (${text.length} characters)` : text;
}
