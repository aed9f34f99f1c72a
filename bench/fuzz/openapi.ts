// Whether every document loads, and how many of its operations are exercised against a stand-in.
// The documents name public servers; every request goes to the in-process stand-in instead.
// Usage, after a build: node --import tsx bench/fuzz/openapi.ts <corpus>
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fuzzApi, type FuzzOptions } from "alidade/fuzz";
import { corpusFolder } from "./corpus.ts";

const folder = corpusFolder("openapi");
const files = readdirSync(folder).filter((name) => /\.(json|ya?ml)$/.test(name));
const standIn = { fetch: () => Response.json({}) };

async function measure(name: string, schema: string | object, options: FuzzOptions = {}) {
  const { operations, requests, elapsedMs, warnings } = await fuzzApi(standIn, {
    schema,
    seed: 1,
    runs: 10,
    checks: ["server-error"],
    ...options,
  });
  const skipped = operations.filter((operation) => operation.skipped);
  console.log(
    `${name}: ${operations.length - skipped.length} of ${operations.length} operations, ${requests} requests, ${elapsedMs} ms`,
  );
  for (const { method, path, skipped: reason } of skipped)
    console.log(`  skipped ${method} ${path}: ${reason}`);
  for (const warning of warnings) console.log(`  warning: ${warning}`);
  return { total: operations.length, exercised: operations.length - skipped.length };
}

/** The largest JSON document, with its paths repeated until it holds 2 MB. */
function enlarged(): object {
  const [largest = "{}"] = files
    .filter((name) => name.endsWith(".json"))
    .map((name) => readFileSync(join(folder, name), "utf8"))
    .sort((a, b) => b.length - a.length);
  const document = JSON.parse(largest);
  const paths = Object.entries(document.paths);
  for (let copy = 1; JSON.stringify(document).length < 2_000_000; copy++) {
    for (const [path, item] of paths) document.paths[`/copy${copy}${path}`] = structuredClone(item);
  }
  return document;
}

let [total, exercised] = [0, 0];
for (const name of files) {
  const counts = await measure(name, join(folder, name));
  total += counts.total;
  exercised += counts.exercised;
}
console.log(
  `\n${files.length} documents: ${exercised} of ${total} operations (${((exercised / total) * 100).toFixed(1)}%)\n`,
);
await measure("2 MB document", enlarged(), { phases: ["examples", "random"] });
process.exitCode = exercised / total >= 0.98 ? 0 : 1;
