import { NotFoundException } from "alidade";
import fc from "fast-check";
import { expect, test } from "vitest";
import { packError, unpackError } from "../../testing/transports/worker/errors.ts";

const acrossThreads = (error) => unpackError(structuredClone(packError(error)));

test("an error crosses threads with its class, message, stack and fields", () => {
  const kind = fc.constantFrom(Error, TypeError, RangeError, NotFoundException);
  const name = fc.constantFrom("code", "detail", "__proto__", "constructor", "toString");
  const fields = fc.uniqueArray(fc.tuple(name, fc.jsonValue()), { selector: ([key]) => key });
  const property = fc.property(kind, fc.string(), fields, (Kind, message, entries) => {
    const error = new Kind(message);
    for (const [key, value] of entries) {
      Object.defineProperty(error, key, { value, enumerable: true });
    }
    const copy = acrossThreads(error);
    expect(Object.getPrototypeOf(copy)).toBe(Kind.prototype);
    expect([copy.message, copy.stack]).toEqual([error.message, error.stack]);
    expect(Object.entries(copy)).toEqual(structuredClone(Object.entries(error)));
  });
  fc.assert(property, { seed: 1 });
});

test("so do the errors inside an AggregateError", () => {
  const inner = Object.assign(new TypeError("refused"), { code: "ECONNREFUSED" });
  const { errors } = acrossThreads(new AggregateError([inner, "text"]));
  expect(errors).toEqual([expect.any(TypeError), "text"]);
  expect(errors[0].code).toBe("ECONNREFUSED");
});

test("a field that throws, cannot be cloned or leads back does not stop it", () => {
  const error = Object.defineProperty(new AggregateError([], "odd"), "broken", {
    enumerable: true,
    get: () => expect.unreachable(),
  });
  Object.assign(error, { cause: error, retry() {} }).errors.push(error, error, error);
  expect(acrossThreads(error)).toMatchObject({
    message: "odd",
    broken: "[Getter that throws]",
    retry: "[Function: retry]",
  });
});
