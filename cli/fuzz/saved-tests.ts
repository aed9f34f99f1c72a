import { existsSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { join, relative, resolve, sep } from "node:path";
import type { FuzzFailure, FuzzReport } from "../../testing/fuzz/index.ts";
import { regressionTest, type TestSetting } from "../../testing/fuzz/report/regression.ts";
import { variableFor } from "../../testing/fuzz/wire/curl.ts";
import { parseReference } from "../../testing/load-app.ts";
import { isUrl } from "../find-app.ts";
import { complain } from "../output.ts";
import { loadExports } from "./exports.ts";
import type { FuzzFlags } from "./flags.ts";

/** Writes one test for each finding. A file that is already there is left as it is. */
export async function saveTests(
  report: FuzzReport,
  folder: string,
  reference: string,
  flags: FuzzFlags,
  hooks: readonly string[],
): Promise<void> {
  for (const failure of report.failures) {
    const { name, source } = regressionTest(
      failure,
      await settingFor(failure, folder, reference, flags, hooks),
    );
    const path = join(folder, name);
    await mkdir(folder, { recursive: true });
    if (!existsSync(path)) await writeFile(path, source);
    complain(`Saved ${path}`);
  }
}

async function settingFor(
  { replay }: FuzzFailure,
  folder: string,
  reference: string,
  flags: FuzzFlags,
  hooks: readonly string[],
): Promise<TestSetting> {
  const quote = JSON.stringify;
  const from = (file: string) =>
    quote(
      relative(folder, resolve(file))
        .split(sep)
        .join("/")
        .replace(/^(?!\.\.\/)/, "./"),
    );
  // What the replay command reads from a variable, the test does too.
  const fields = (given: Readonly<Record<string, string | undefined>>) =>
    Object.entries(given)
      .map(
        ([name, value]) =>
          `${quote(name)}: ${replay.includes(`"$${variableFor(name)}"`) ? `process.env.${variableFor(name)}` : quote(value)}`,
      )
      .join(", ");
  const {
    schema,
    header,
    query,
    basePath,
    allowRemote,
    maxResponseTimeMs: maxResponseMs,
    timeoutMs,
  } = flags;
  const options = [
    ...(schema === undefined
      ? []
      : [
          `schema: ${existsSync(schema) ? `new URL(${from(schema)}, import.meta.url)` : quote(schema)}`,
        ]),
    ...(header ? [`headers: { ${fields(header)} }`] : []),
    ...(query ? [`query: { ${fields(query)} }`] : []),
    ...Object.entries({ basePath, allowRemote, maxResponseMs, timeoutMs }).flatMap(
      ([name, value]) => (value === undefined ? [] : `${name}: ${quote(value)}`),
    ),
    ...hooks,
  ];
  const preamble =
    flags.hooks === undefined ? [] : [`import { ${hooks.join(", ")} } from ${from(flags.hooks)};`];
  if (isUrl(reference)) return { preamble, target: quote(reference), options };
  const { file, name: given } = parseReference(reference);
  const exported = await loadExports(file);
  const name =
    given ?? ["app", "default", "createApp"].find((each) => exported[each] !== undefined) ?? "app";
  const value = exported[name];
  const isFactory = typeof value === "function" && value.length === 0;
  const local = isFactory ? "createApp" : "app";
  const imported =
    name === "default" ? local : `{ ${name === local ? name : `${name} as ${local}`} }`;
  return {
    preamble: [`import ${imported} from ${from(file)};`, ...preamble],
    target: isFactory ? "await createApp()" : "app",
    options,
  };
}
