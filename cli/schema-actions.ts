import { existsSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import type { ReadableDocument } from "../core/openapi/reading.ts";
import { toYaml } from "../core/openapi/routes.ts";
import { type ApiChange, diffDocuments } from "../devtools/schema/diff.ts";
import { typeScriptFor } from "../devtools/schema/typescript.ts";
import { visible } from "../devtools/text/visible.ts";
import { messageOf } from "../testing/fuzz/fuzz-error.ts";
import { readLocal } from "../testing/fuzz/openapi/load.ts";
import { isUrl, openApp } from "./find-app.ts";
import { offStdout, print, printJson, withControlsEscaped } from "./output.ts";
import { UsageError } from "./usage-error.ts";

interface Options {
  output?: string;
  yaml?: boolean;
  json?: boolean;
}

export async function writeOpenApi(source: string | undefined, options: Options): Promise<void> {
  const document = await openDocument(source);
  const isYaml = options.yaml ?? (!options.json && /\.ya?ml$/i.test(options.output ?? ""));
  await emit(
    isYaml ? await toYaml(document) : `${JSON.stringify(document, undefined, 2)}\n`,
    options,
  );
}

export async function writeTypeScript(source: string | undefined, options: Options): Promise<void> {
  const document = await openDocument(source);
  await emit(await worded("Cannot write the types", () => typeScriptFor(document)), options);
}

export async function reportDiff(old: string, next: string | undefined, { json }: Options) {
  const [before, after] = [await openDocument(old), await openDocument(next)];
  const changes = await worded("Cannot compare the documents", () => diffDocuments(before, after));
  const count = changes.filter(({ breaking }) => breaking).length;
  if (count > 0) process.exitCode = 1;
  if (json) return printJson({ format: 1, ok: count === 0, changes });
  for (const change of changes) print(lineFor(change));
  print(`${count || "No"} breaking change${count === 1 ? "" : "s"}.`);
}

function lineFor({ method, path, where, message, breaking }: ApiChange): string {
  const verdict = breaking ? "breaking" : "note    ";
  return visible(`${verdict}  ${method} ${path}${where && `: ${where}`} ${message}`);
}

async function emit(source: string, { output }: Options): Promise<void> {
  const text = withControlsEscaped(source);
  if (output === undefined) return print(text.trimEnd());
  await worded(`Cannot write ${output}`, async () => {
    await mkdir(dirname(output), { recursive: true });
    await writeFile(output, text);
  });
}

/** A pipe, as in `<(git show main:openapi.json)`, has no extension to go by. */
function isDocument(source: string): boolean {
  return /\.(json|ya?ml)$/i.test(source) || (!/\.[cm]?[jt]sx?$/.test(source) && existsSync(source));
}

async function openDocument(source: string | undefined): Promise<ReadableDocument> {
  if (source !== undefined && isUrl(source)) {
    throw new UsageError(`Save ${source} to a file first, and name that.`);
  }
  if (source !== undefined && isDocument(source)) return readDocument(source);
  const app = await openApp(source);
  const document: object | null = await offStdout(async () => app.openapi);
  if (document) return document;
  throw new UsageError(
    "The app has openapi: null. To have a document that is not served, use openapi: { path: null }.",
  );
}

async function readDocument(file: string): Promise<ReadableDocument> {
  const parsed = await readLocal(pathToFileURL(file)).catch((error: unknown) => {
    throw new UsageError(messageOf(error));
  });
  if (String(Object(parsed).openapi).startsWith("3")) return parsed as object;
  throw new UsageError(`${file} is not an OpenAPI 3 document.`);
}

async function worded<T>(failure: string, action: () => T | Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    throw new UsageError(`${failure}: ${messageOf(error)}`);
  }
}
