import { expect, test } from "vitest";
import { listOperations } from "../../../core/openapi/reading.ts";
import { schemaText } from "../../../core/openapi/type-text.ts";

const at = (name) => ({ $ref: `#/components/responses/${name}` });
const documentWith = (responses) => ({
  paths: { "x-note": null, "/": { get: { responses: { 200: at("a"), "x-note": 1 } } } },
  components: { responses },
});

test("references are followed to their end, and extensions are no paths or responses", () => {
  const [only] = listOperations(documentWith({ a: at("b"), b: { description: "OK" } }));
  expect(only.responses).toEqual({ 200: { description: "OK" } });
  expect(() => listOperations(documentWith({ a: at("b"), b: at("a") }))).toThrow("leads back");
});

test("a document's text does not become code, and is not changed by indenting", () => {
  const properties = { a: { type: "0; process.exit()" }, b: { const: "x\u2028y" } };
  expect(schemaText({ properties }, String)).toBe('{\n  a?: unknown;\n  b?: "x\u2028y";\n}');
});
