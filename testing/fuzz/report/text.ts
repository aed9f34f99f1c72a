import { STATUS_CODES } from "node:http";
import type { ContractReport } from "../contract/search.ts";
import type { FuzzFailure, FuzzReport, OperationReport } from "./report.ts";

/** Gives a piece of text a terminal's emphasis. By default there is none. */
export type Paint = (style: "bold" | "dim" | "red" | "green" | "yellow", text: string) => string;

const PLAIN: Paint = (_style, text) => text;
const LONGEST_EXCERPT = 400;
const MOST_FRAMES = 8;
const MOST_STEPS = 8;

/** The report as plain text, as `alidade fuzz` prints it. */
export function formatReport(report: FuzzReport): string {
  return paintReport(report, PLAIN);
}

export function paintReport(report: FuzzReport, paint: Paint): string {
  const width = Math.max(
    0,
    ...report.operations.map(({ path }) => path.length).filter((length) => length <= 60),
  );
  return [
    report.operations
      .map((operation) => formatOperation(operation, report, width, paint))
      .join("\n"),
    ...report.failures.map((failure) => formatFailure(failure, paint)),
    report.warnings
      .map((warning) => `${paint("yellow", "warning")} ${harmless(warning)}`)
      .join("\n"),
    summary(report, paint),
  ]
    .filter(Boolean)
    .join("\n\n");
}

function formatOperation(
  { method, path, statuses, skipped, warnings }: OperationReport,
  { failures }: FuzzReport,
  width: number,
  paint: Paint,
): string {
  const hasFailed = failures.some((failure) => failure.method === method && failure.path === path);
  const mark = hasFailed
    ? paint("red", "✗")
    : skipped || warnings.length > 0
      ? paint("yellow", skipped ? "-" : "!")
      : paint("green", "✓");
  const counts = Object.entries(statuses).map(
    ([status, count]) => `${status === "0" ? "no answer" : status}×${count}`,
  );
  return `${mark} ${method.padEnd(7)} ${harmless(path).padEnd(width)}  ${paint("dim", skipped ? `skipped: ${harmless(skipped)}` : counts.join("  "))}`;
}

export function formatFailure(failure: FuzzFailure, paint: Paint = PLAIN): string {
  const { check, method, path, message, request, response, stack, steps, count } = failure;
  const earlier = steps
    .slice(-MOST_STEPS)
    .map(
      (step) =>
        `${excerpt(`${step.request.method} ${step.request.url} ${step.request.body ?? ""}`.trim(), 160)} → ${step.status}`,
    );
  const status =
    response.status === 0
      ? "no answer"
      : `${response.status} ${STATUS_CODES[response.status] ?? ""}`;
  const sections: [string, readonly (string | undefined)[]][] = [
    [
      "After",
      steps.length > MOST_STEPS
        ? [`${steps.length - MOST_STEPS} earlier requests, then`, ...earlier]
        : earlier,
    ],
    [
      "Request",
      [
        `${request.method} ${request.url}`,
        ...Object.entries(request.headers).map(([name, value]) => `${name}: ${value}`),
        request.body,
      ].map((line) => line && excerpt(line)),
    ],
    ["Response", [status, excerpt(response.body)]],
    ["Stack", shortStack(stack)],
    ["Handler", [failure.handler]],
    ["Curl", [failure.curl]],
    ["Replay", [failure.replay]],
  ];
  const title = `${paint("red", `✗ ${harmless(check)}`)} ${paint("bold", `${method} ${harmless(path)}`)}${count > 1 ? paint("dim", ` (seen ${count} times)`) : ""}`;
  return [
    title,
    `  ${excerpt(message)}`,
    "",
    ...sections.flatMap(([label, lines]) => labelled(label, lines, paint)),
  ].join("\n");
}

export function formatContractReport(
  name: string,
  report: ContractReport,
  paint: Paint = PLAIN,
): string {
  const passed = report.warnings.length > 0 ? paint("yellow", "!") : paint("green", "✓");
  const mark = report.ok ? passed : paint("red", "✗");
  const head = `${mark} ${paint("bold", harmless(name))} ${paint("dim", `${plural(report.cases, "case")}, ${report.accepted} accepted, seed ${report.seed}`)}`;
  const failures = report.failures.flatMap(({ check, message, value, stack }) => [
    `  ${paint("red", check)} ${excerpt(message)}`,
    ...labelled("Value", [excerpt(JSON.stringify(value))], paint),
    ...labelled("Stack", shortStack(stack), paint),
  ]);
  const warnings = report.warnings.map(
    (each) => `  ${paint("yellow", "warning")} ${harmless(each)}`,
  );
  return [head, ...failures, ...warnings].join("\n");
}

function summary(
  { ok, failures, operations, requests, elapsedMs, seed, interrupted }: FuzzReport,
  paint: Paint,
): string {
  const skipped = operations.filter((operation) => operation.skipped).length;
  const verdict = ok
    ? paint("green", "No findings")
    : paint("red", plural(failures.length, "finding"));
  return (
    `${interrupted ? "Interrupted. " : ""}${verdict} in ${plural(operations.length - skipped, "operation")}${skipped > 0 ? ` (${skipped} more skipped)` : ""}: ` +
    `${plural(requests, "request")} in ${(elapsedMs / 1000).toFixed(1)} s, seed ${seed}.`
  );
}

function labelled(label: string, lines: readonly (string | undefined)[], paint: Paint): string[] {
  return lines
    .filter(Boolean)
    .map(
      (line = "", index) =>
        `  ${paint("dim", (index === 0 ? label : "").padEnd(9))}${harmless(line)}`,
    );
}

function shortStack(stack = ""): string[] {
  // The user's own frames, and the place of the throw wherever that is.
  const all = stack.split("\n");
  const thrownAt = all.findIndex((line) => /^\s+at /.test(line));
  const lines = all.filter(
    (line, index) => index <= thrownAt || !/^\s+at .*(node:|node_modules)/.test(line),
  );
  return lines.slice(0, MOST_FRAMES + 1).map((line) => excerpt(line.replace(/^ {4}/, "  ")));
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

function excerpt(text: string, limit = LONGEST_EXCERPT): string {
  return harmless(
    text.length > limit ? `${text.slice(0, limit)}… (${plural(text.length, "character")})` : text,
  );
}

/** Servers echo what they are sent, and a terminal obeys control characters. */
function harmless(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Cs}\u2028\u2029]/gu, (character) =>
    character === "\n"
      ? "\\n"
      : character === "\r"
        ? "\\r"
        : character.replace(
            /./gs,
            (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
          ),
  );
}
