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
    };

const MAX_CAUSES = 8;

export function packError(error: unknown, depth = 0): PackedError {
  if (!(error instanceof Error)) return { thrown: cloneable(error) };
  const lineage: string[] = [];
  for (let kind = error.constructor; kind?.name; kind = Object.getPrototypeOf(kind)) {
    lineage.push(kind.name);
  }
  const { name, message, stack, cause } = error;
  const errors = error instanceof AggregateError && { errors: error.errors };
  return {
    lineage,
    hidden: { name, message, stack },
    fields: { ...cloneableFields(error), ...cloneableFields(errors || {}) },
    cause: cause === undefined || depth >= MAX_CAUSES ? undefined : packError(cause, depth + 1),
  };
}

/** An error of the nearest class that this thread knows, with the original's name, stack and fields. */
export function unpackError(packed: PackedError): unknown {
  if ("thrown" in packed) return packed.thrown;
  const kind = packed.lineage.map(knownClass).find(Boolean) ?? Error;
  const error: Error = Object.setPrototypeOf(new Error(), kind.prototype);
  const cause = packed.cause && { cause: unpackError(packed.cause) };
  for (const [key, value] of Object.entries({ ...packed.fields, ...packed.hidden, ...cause })) {
    const enumerable = key in packed.fields;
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
