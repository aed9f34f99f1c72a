import { createHash } from "node:crypto";
import { readRecording } from "./recording.ts";
import type { FuzzFailure } from "./report.ts";

/** How a saved test reaches its target. All of it is source code. */
export interface TestSetting {
  /** Lines that go after the imports. */
  readonly preamble: readonly string[];
  readonly target: string;
  /** Further options of `fuzzApi`, each as `name: value`. */
  readonly options: readonly string[];
}

/** A Vitest file that fails for as long as the finding stands, and a name for it. */
export function regressionTest(
  failure: FuzzFailure,
  { preamble, target, options }: TestSetting,
): { name: string; source: string } {
  const { check, method, path, message, token } = failure;
  const { steps, ...head } = readRecording(token);
  const source = [
    'import { fuzzApi } from "alidade/fuzz";',
    'import { expect, test } from "vitest";',
    ...preamble,
    "",
    `// ${message.replace(/[\p{C}\u2028\u2029]/gu, " ").slice(0, 200)}`,
    `test(${JSON.stringify(`${method} ${path} passes ${check}`)}, async () => {`,
    `  const report = await fuzzApi(${target}, {`,
    ...options.map((option) => `    ${option},`),
    "    replay: {",
    ...Object.entries(head).map(([name, value]) => `      ${name}: ${JSON.stringify(value)},`),
    "      steps: [",
    // In an object literal, a plain "__proto__" would set the prototype.
    ...steps.map(
      (step) =>
        `        ${JSON.stringify(step).replace(/(?<=[{,])"__proto__":/g, '["__proto__"]:')},`,
    ),
    "      ],",
    "    },",
    "  });",
    "  expect(report.failures).toEqual([]);",
    "}, 30_000);\n",
  ].join("\n");
  const slug = `${method} ${path} ${check}`
    .toLowerCase()
    .replace(/[^a-z\d]+/g, "-")
    .slice(0, 100);
  return {
    name: `${slug}-${createHash("sha256").update(token).digest("hex").slice(0, 6)}.test.ts`,
    source,
  };
}
