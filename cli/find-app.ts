import { existsSync } from "node:fs";
import type { App } from "../core/app/app.ts";
import { isApp } from "../core/app/internals.ts";
import { loadApp } from "../testing/load-app.ts";
import { offStdout } from "./output.ts";
import { UsageError } from "./usage-error.ts";

const USUAL_FILES = ["app", "application", "app/index", "server", "main", "index"]
  .flatMap((name) => [name, `src/${name}`])
  .flatMap((name) => [".ts", ".mts", ".tsx", ".js", ".mjs"].map((extension) => name + extension));

const BARE_ADDRESS = /^(localhost|\d+(\.\d+){3}|\[[\da-f:]+\]):\d+(\/|$)/i;

export function isUrl(reference: string): boolean {
  return /^https?:\/\//i.test(reference);
}

/** The app's `file[:export]`: the argument, else `ALIDADE_APP`, else a file of a usual name. */
export function discoverApp(given?: string): string | undefined {
  return given || process.env.ALIDADE_APP || USUAL_FILES.find((file) => existsSync(file));
}

export function findApp(given: string | undefined): string {
  const reference = discoverApp(given);
  if (reference && BARE_ADDRESS.test(reference)) {
    throw new UsageError(`Write a URL in full: http://${reference}`);
  }
  if (reference) return reference;
  throw new UsageError(
    "No app found. Name one as file[:export], or set ALIDADE_APP.\n" +
      "Looked in . and src for app, application, app/index, server, main and index.",
  );
}

/** Finds and loads an app of any framework. */
export function openTarget(given: string | undefined): Promise<object> {
  return offStdout(() => loadApp(findApp(given)));
}

/** Finds and loads an Alidade App. It is not started. */
export function openApp(given: string | undefined): Promise<App> {
  return offStdout(() => loadOwnApp(findApp(given)));
}

/** Unlike `openApp`, this leaves the app's stdout alone. */
export async function loadOwnApp(reference: string): Promise<App> {
  if (isUrl(reference)) {
    throw new UsageError(`This command needs the app's file. Only inspect and fuzz take a URL.`);
  }
  // The app will import this, which with Zod's many files is much slower once tsx's hooks are on.
  await import("../core/index.ts");
  const target = await loadApp(reference);
  if (isApp(target)) return target;
  throw new UsageError(
    "readonlyState" in target
      ? `${reference} uses another copy of alidade. Run the project's own: npx alidade.`
      : `${reference} is not an Alidade App, which this command needs. Only inspect and fuzz take any app.`,
  );
}
