import * as core from "../../../core/index.ts";
import { ConnectionError, TestClientError, TimeoutError } from "../../client/errors.ts";
import { ContractError } from "../../contract/check.ts";
import { AppLoadError } from "../../loading/load-error.ts";
import { cloneable, cloneableFields } from "./cloneable.ts";

/** Whatever was thrown, as plain data. A structured clone would drop an error's name and fields. */
export type PackedError =
  | { readonly thrown: unknown }
  | {
      /** The names of its class and of those above it. */
      readonly lineage: readonly string[];
      readonly hidden: Pick<Error, "name" | "message" | "stack">;
      readonly fields: Readonly<Record<string, unknown>>;
      readonly cause: PackedError | undefined;
      readonly errors: readonly PackedError[] | undefined;
    };

const MAX_DEPTH = 8;

/** `above` holds the errors that this one is inside of, since one may lead back to itself. */
export function packError(error: unknown, above: readonly unknown[] = []): PackedError {
  if (!(error instanceof Error)) return { thrown: cloneable(error) };
  if (above.includes(error) || above.length > MAX_DEPTH) return { thrown: error.message };
  const { name, message, stack, cause } = error;
  const packInner = (inner: unknown) => packError(inner, [...above, error]);
  return {
    lineage: lineageOf(error),
    hidden: { name, message, stack },
    fields: cloneableFields(error),
    cause: cause === undefined ? undefined : packInner(cause),
    errors: error instanceof AggregateError ? Array.from(error.errors, packInner) : undefined,
  };
}

function lineageOf(error: Error): string[] {
  const names = [];
  for (let kind = error; (kind = Object.getPrototypeOf(kind));) names.push(kind.constructor.name);
  return names;
}

/** An error of the nearest class that this thread knows, with the original's name, stack and fields. */
export function unpackError(packed: PackedError): unknown {
  if ("thrown" in packed) return packed.thrown;
  const kind = packed.lineage.map(knownClass).find(Boolean) ?? Error;
  const error: Error = Object.setPrototypeOf(new Error(), kind.prototype);
  const cause = packed.cause && { cause: unpackError(packed.cause) };
  const errors = packed.errors && { errors: packed.errors.map(unpackError) };
  const members = { ...packed.fields, ...packed.hidden, ...cause, ...errors };
  for (const [key, value] of Object.entries(members)) {
    const enumerable = Object.hasOwn(packed.fields, key);
    Object.defineProperty(error, key, { value, enumerable, writable: true, configurable: true });
  }
  return error;
}

const OWN = {
  ...core,
  TestClientError,
  TimeoutError,
  ConnectionError,
  AppLoadError,
  ContractError,
};

function knownClass(name: string): Function | undefined {
  const found: unknown = Reflect.get(OWN, name) ?? Reflect.get(globalThis, name);
  // A DOMException's members work only on one that its own constructor made.
  if (typeof found !== "function" || found === DOMException) return undefined;
  return found.prototype instanceof Error ? found : undefined;
}
