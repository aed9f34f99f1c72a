// How many schemas of the JSON Schema Test Suite give 20 valid values of 20, judged by a stock Ajv.
// Usage, after a build: node --import tsx bench/fuzz/json-schema.ts <corpus> [seed]
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv2020 } from "ajv/dist/2020.js";
import formats from "ajv-formats";
import { arbitraryFor } from "alidade/fuzz";
import fc from "fast-check";
import { corpusFolder } from "./corpus.ts";

interface Group {
  description: string;
  schema: object | boolean;
  tests: { data: unknown; valid: boolean }[];
}

type Outcome = { leftOut: string } | { failure: string | undefined };

const folder = corpusFolder("json-schema");
const seed = Number(process.argv[3] ?? 1);

function measure({ schema, tests }: Group): Outcome {
  if (!tests.some((test) => test.valid)) return { leftOut: "with no valid instance in the suite" };
  const ajv = new Ajv2020({ strict: false, logger: false, meta: false, validateSchema: false });
  let validate;
  try {
    validate = formats.default(ajv).compile(schema);
    // Some schemas compile, and then overflow the stack.
    for (const test of tests) if (test.valid) validate(test.data);
  } catch (error) {
    const isExternal = /can't resolve reference/.test(String(error));
    return { leftOut: isExternal ? "that refer to other files" : "that Ajv cannot run" };
  }
  try {
    const values = fc.sample(arbitraryFor(schema), { seed, numRuns: 20 });
    return { failure: JSON.stringify(values.find((value) => !validate(value))) };
  } catch (error) {
    return { failure: String(error) };
  }
}

const leftOut = new Map<string, number>();
let [passed, total] = [0, 0];
for (const file of readdirSync(folder).filter((name) => name.endsWith(".json"))) {
  const groups: Group[] = JSON.parse(readFileSync(join(folder, file), "utf8"));
  for (const group of groups) {
    const outcome = measure(group);
    if ("leftOut" in outcome) {
      leftOut.set(outcome.leftOut, (leftOut.get(outcome.leftOut) ?? 0) + 1);
      continue;
    }
    total++;
    if (outcome.failure === undefined) passed++;
    else console.log(`${file}: ${group.description}: ${outcome.failure.slice(0, 80)}`);
  }
}

const share = passed / total;
console.log(`Left out: ${[...leftOut].map(([why, count]) => `${count} ${why}`).join(", ")}`);
console.log(`Passed: ${passed} of ${total} (${(share * 100).toFixed(1)}%)`);
process.exitCode = share >= 0.98 ? 0 : 1;
