export type Scalar = string | number | bigint | boolean | Date;

/** Names with a value or a list of them. A list repeats its name; `null` and `undefined` are left out. */
export type FieldRecord<Value> = Readonly<
  Record<string, Value | readonly Value[] | null | undefined>
>;

/** A query or a URL-encoded form. */
export type Fields = FieldRecord<Scalar> | URLSearchParams | string;

export function pairsOf<Value>(fields: FieldRecord<Value>): [string, Value][] {
  const pairs: [string, Value][] = [];
  for (const [name, given] of Object.entries(fields)) {
    for (const value of Array.isArray(given) ? given : [given]) {
      if (value !== undefined && value !== null) pairs.push([name, value]);
    }
  }
  return pairs;
}

export function encodeFields(fields: Fields): string {
  if (typeof fields === "string" || fields instanceof URLSearchParams) {
    return new URLSearchParams(fields).toString();
  }
  const encoded = new URLSearchParams();
  for (const [name, value] of pairsOf(fields)) encoded.append(name, textOf(value));
  return encoded.toString();
}

/** A nested object travels as JSON text, which is how an App reads one from a form. */
export function textOf(value: Scalar | object): string {
  if (value instanceof Date) return value.toISOString();
  return typeof value === "object" ? toJson(value) : String(value);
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
