import type { Schema } from "./schema.ts";

export type Class<T = unknown> = abstract new (...args: never[]) => T;

// Declared as methods, whose parameters are bivariant: `(money: Money) => ...` must be accepted.
interface Conversions {
  encode(this: void, value: unknown): unknown;
  decode(this: void, wire: unknown): unknown;
}

/** Turns an instance of a class into a value that can be sent. */
export type TypeEncoder = Conversions["encode"];

/** Makes an instance of a class from what was sent. If it throws, the request is a 400. */
export type TypeDecoder = Conversions["decode"];

export type Namespace = ReadonlyMap<string, Schema>;

/** What a route's layers say about types. Work is cached by this object's identity. */
export interface SchemaContext {
  namespace: Namespace;
  typeEncoders: ReadonlyMap<Class, TypeEncoder>;
  typeDecoders: ReadonlyMap<Class, TypeDecoder>;
}

export const EMPTY_CONTEXT: SchemaContext = {
  namespace: new Map(),
  typeEncoders: new Map(),
  typeDecoders: new Map(),
};

/** The encoder of the class with this prototype, or of its nearest ancestor that has one. */
export function findTypeEncoder(
  prototype: object | null,
  { typeEncoders }: SchemaContext,
): TypeEncoder | undefined {
  if (typeEncoders.size === 0) return undefined;
  for (let at = prototype; at !== null; at = Object.getPrototypeOf(at)) {
    const encoder = typeEncoders.get(at.constructor as Class);
    if (encoder) return encoder;
  }
  return undefined;
}
