import type { Credentials } from "../run/credentials.ts";
import type { Settings } from "../run/options.ts";

/** The words of a command that reaches the same target in the same way, with its secrets masked. */
export function replayCommand(
  target: readonly string[],
  settings: Settings,
  credentials: Credentials,
): string[] {
  const { schema, basePath, allowRemote, maxResponseMs, timeoutMs } = settings;
  const { url, headers } = credentials.maskRequest(
    credentials.attach({ method: "GET", url: "", headers: {} }),
  );
  const flag = (name: string, value: string | number | false | undefined) =>
    value === undefined || value === false ? [] : [name, `${value}`];
  return [
    "alidade",
    "fuzz",
    ...target,
    ...flag(
      "--schema",
      (typeof schema === "string" || schema instanceof URL) && credentials.scrub(schema.toString()),
    ),
    ...flag("--base-path", basePath === "" ? "/" : basePath),
    ...(allowRemote ? ["--allow-remote"] : []),
    ...Object.entries(headers).flatMap(([name, value]) => ["-H", `${name}: ${value}`]),
    ...url
      .split(/[?&]/)
      .filter(Boolean)
      .flatMap((pair) => ["--query", decodeURIComponent(pair)]),
    ...flag("--max-response-time-ms", maxResponseMs !== 1000 && maxResponseMs),
    ...flag("--timeout-ms", timeoutMs !== 5000 && timeoutMs),
  ];
}
