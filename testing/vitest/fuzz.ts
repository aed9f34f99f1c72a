import { afterAll, describe, test } from "vitest";
import { Fuzzer } from "../fuzz/fuzz-api.ts";
import { formatFailure } from "../fuzz/report/text.ts";
import { selectOperations } from "../fuzz/run/filters.ts";
import type { FuzzOptions } from "../fuzz/run/options.ts";
import type { FuzzTarget } from "../fuzz/run/target.ts";

/** The fuzzer bounds its own time, so this is only a backstop. */
const TEST_TIMEOUT_MS = 300_000;

/**
 * Defines one test for each operation of an API. Await it at the top of a test file. Warnings
 * become the test's annotations, and `maxTimeMs` is for each test.
 */
export async function fuzzEachOperation(
  target: FuzzTarget,
  options: Omit<FuzzOptions, "replay"> = {},
): Promise<void> {
  const fuzzer = await Fuzzer.open(target, options);
  const operations = selectOperations(fuzzer.api.operations, options);
  describe("fuzz", () => {
    afterAll(() => fuzzer[Symbol.asyncDispose]());
    const deletionsLast = operations.toSorted(
      (a, b) => Number(a.method === "DELETE") - Number(b.method === "DELETE"),
    );
    for (const { method, path, label } of deletionsLast) {
      test(label, { timeout: TEST_TIMEOUT_MS }, async ({ annotate, skip, signal }) => {
        const report = await fuzzer.run({ focus: [{ method, path }], shard: undefined, signal });
        for (const warning of report.warnings) await annotate(warning, "warning");
        const skipped = report.operations[0]?.skipped;
        if (skipped !== undefined) skip(skipped);
        if (!report.ok)
          throw new Error(
            [`Seed ${report.seed}`, ...report.failures.map((each) => formatFailure(each))].join(
              "\n\n",
            ),
          );
      });
    }
  });
}
