export type Scalar = string | number | bigint | boolean | Date;

/** Names with a value or a list of them. A list repeats its name; `null` and `undefined` are left out. */
export type FieldRecord<Value> = Readonly<
  Record<string, Value | readonly Value[] | null | undefined>
>;

/** A query or a URL-encoded form. */
export type Fields = FieldRecord<Scalar> | URLSearchParams | string;

/** Pairs, such as a `Map` or a `FormData`, are taken too: as a record they would look empty. */
export function pairsOf<Value>(
  fields: FieldRecord<Value> | Iterable<readonly [string, Value]>,
): [string, Value][] {
  const pairs: [string, Value][] = [];
  for (const [name, given] of Symbol.iterator in fields ? fields : Object.entries(fields)) {
    for (const value of Array.isArray(given) ? given : [given]) {
      if (value !== undefined && value !== null) pairs.push([name, value]);
    }
  }
  return pairs;
}

/** Text goes as written, so that a test can send what no encoder would make. */
export function encodeFields(fields: Fields): string {
  if (typeof fields === "string") return sendable(fields.replace(/^\?/, ""));
  const encoded = new URLSearchParams();
  for (const [name, value] of pairsOf<Scalar>(fields)) encoded.append(name, textOf(name, value));
  return encoded.toString();
}

/** Escapes what a request's target cannot hold, and nothing else. */
export function sendable(text: string): string {
  return text.replace(/[^!"$-~]+/g, (run) => encodeURIComponent(Buffer.from(run).toString()));
}

/** A nested object travels as JSON text, which is how an App reads one from a form. */
export function textOf(name: string, value: Scalar | object): string {
  if (typeof value !== "object" || value instanceof URL) return String(value);
  if (value instanceof Date) return value.toISOString();
  if (!isLostInJson(value)) return toJson(value);
  throw new TypeError(
    `The field "${name}" cannot hold a ${value.constructor.name}. A list goes as an array, and a ` +
      `file in "multipart", as bytes or a File.`,
  );
}

function isLostInJson(value: object): boolean {
  if (value instanceof Blob || value instanceof ArrayBuffer) return true;
  return !Array.isArray(value) && (Symbol.iterator in value || Symbol.asyncIterator in value);
}

/** JSON, with a bigint as a string. */
export function toJson(value: unknown): string {
  let text: string | undefined;
  try {
    text = JSON.stringify(value);
  } catch {
    // A replacer makes every value several times slower, so it is the second try.
    text = JSON.stringify(value, (_, item) => (typeof item === "bigint" ? `${item}` : item));
  }
  if (text === undefined) throw new TypeError(`JSON cannot hold a value of type ${typeof value}`);
  return text;
}
