// How many schemas of the JSON Schema Test Suite give 20 valid values of 20, judged by a stock Ajv.
// Usage: tsx --conditions=@alidade/source bench/fuzz/json-schema.ts <corpus> [seed]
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

type Outcome = { leftOut: string } | { failure: string | undefined; ajvIsSound: boolean };

const folder = corpusFolder("json-schema");
const seed = Number(process.argv[3] ?? 1);

function measure({ schema, tests }: Group): Outcome {
  if (!tests.some((test) => test.valid)) return { leftOut: "with no valid instance in the suite" };
  const ajv = new Ajv2020({ strict: false, logger: false, meta: false, validateSchema: false });
  let validate, ajvIsSound;
  try {
    const compiled = (validate = formats.default(ajv).compile(schema));
    // Formats only annotate in the suite, where Ajv asserts them.
    const judged = typeof schema === "object" && "format" in schema ? [] : tests;
    ajvIsSound = judged.filter((test) => test.valid && !compiled(test.data)).length === 0;
  } catch (error) {
    const isExternal = /can't resolve reference/.test(String(error));
    return { leftOut: isExternal ? "that refer to other files" : "that Ajv cannot run" };
  }
  try {
    const values = fc.sample(arbitraryFor(schema), { seed, numRuns: 20 });
    return { failure: JSON.stringify(values.find((value) => !validate(value))), ajvIsSound };
  } catch (error) {
    return { failure: String(error), ajvIsSound };
  }
}

const leftOut = new Map<string, number>();
const results: { passed: boolean; ajvIsSound: boolean }[] = [];
for (const file of readdirSync(folder).filter((name) => name.endsWith(".json"))) {
  const groups: Group[] = JSON.parse(readFileSync(join(folder, file), "utf8"));
  for (const group of groups) {
    const outcome = measure(group);
    if ("leftOut" in outcome) {
      leftOut.set(outcome.leftOut, (leftOut.get(outcome.leftOut) ?? 0) + 1);
      continue;
    }
    const { failure, ajvIsSound } = outcome;
    results.push({ passed: failure === undefined, ajvIsSound });
    const note = ajvIsSound ? "" : " (Ajv also refuses one of the suite's valid instances)";
    if (failure) console.log(`${file}: ${group.description}: ${failure.slice(0, 80)}${note}`);
  }
}

function summarise(title: string, among: typeof results): number {
  const share = among.filter(({ passed }) => passed).length / among.length;
  console.log(
    `${title}: ${Math.round(share * among.length)} of ${among.length} (${(share * 100).toFixed(1)}%)`,
  );
  return share;
}

console.log(`Left out: ${[...leftOut].map(([why, count]) => `${count} ${why}`).join(", ")}`);
summarise("All others", results);
const share = summarise(
  "Those whose valid instances Ajv accepts",
  results.filter(({ ajvIsSound }) => ajvIsSound),
);
process.exitCode = share >= 0.98 ? 0 : 1;
