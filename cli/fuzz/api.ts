import { mkdir, writeFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { Fuzzer } from "../../testing/fuzz/fuzz-api.ts";
import {
  formatJunit,
  FuzzError,
  type FuzzOptions,
  type FuzzReport,
} from "../../testing/fuzz/index.ts";
import { paintReport } from "../../testing/fuzz/report/text.ts";
import type { FuzzTarget } from "../../testing/fuzz/run/target.ts";
import { findApp, isUrl, openTarget } from "../find-app.ts";
import { offStdout, print, printJson } from "../output.ts";
import { UsageError } from "../usage-error.ts";
import { loadExports } from "./exports.ts";
import { type FuzzFlags, optionsFrom } from "./flags.ts";
import { saveTests } from "./saved-tests.ts";
import { paint, showProgress } from "./terminal.ts";

/** Fuzzes an API and prints the report. Gives whether all was well. */
export async function run(given: string | undefined, flags: FuzzFlags): Promise<boolean> {
  const reference = findApp(given);
  const hooks = await loadHooks(flags.hooks);
  const report = await fuzz(reference, { ...optionsFrom(flags), ...hooks }, flags.hooks);
  if (flags.json) printJson(report);
  else print(paintReport(report, paint));
  if (flags.junit !== undefined) {
    await mkdir(dirname(resolve(flags.junit)), { recursive: true });
    await writeFile(flags.junit, formatJunit(report));
  }
  if (flags.saveTests !== undefined)
    await saveTests(report, flags.saveTests, reference, flags, Object.keys(hooks));
  if (report.interrupted && report.ok) process.exitCode = 130;
  return report.ok;
}

async function fuzz(
  reference: string,
  options: FuzzOptions,
  hooksFile: string | undefined,
): Promise<FuzzReport> {
  const target = isUrl(reference) ? reference : ((await openTarget(reference)) as FuzzTarget);
  const interruption = new AbortController();
  const interrupt = () => interruption.abort();
  // Once only, so that a second Ctrl+C ends a run that will not stop.
  process.once("SIGINT", interrupt).once("SIGTERM", interrupt);
  try {
    return await offStdout(async () => {
      await using fuzzer = await Fuzzer.open(target, {
        ...options,
        signal: interruption.signal,
        onProgress: showProgress,
      });
      return await fuzzer.run({}, [
        ...(isUrl(reference) ? [] : [reference]),
        ...(hooksFile ? ["--hooks", hooksFile] : []),
      ]);
    });
  } catch (error) {
    throw error instanceof FuzzError ? new UsageError(error.message) : error;
  } finally {
    process.off("SIGINT", interrupt).off("SIGTERM", interrupt);
    showProgress();
  }
}

const HOOKS = ["auth", "beforeCase", "customChecks"];

async function loadHooks(file: string | undefined): Promise<FuzzOptions> {
  if (file === undefined) return {};
  const hooks = Object.entries(await loadExports(file)).filter(([name]) => HOOKS.includes(name));
  if (hooks.length === 0) throw new UsageError(`${file} exports none of ${HOOKS.join(", ")}.`);
  return Object.fromEntries(hooks);
}
