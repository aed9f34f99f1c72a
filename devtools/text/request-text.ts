import { STATUS_CODES } from "node:http";
import type { Trace, TraceStep } from "../../testing/trace/trace.ts";
import type { Preview } from "../snapshot/model.ts";
import type { Message, RequestDetail, RequestSummary } from "../subject/subject.ts";
import { section, table } from "./layout.ts";
import { bold, dim, type Line, line, linesOf, type Part, red, yellow } from "./line.ts";
import { layerText, methodSpan, statusSpan } from "./wording.ts";

export function requestRow({ at, from, method, url, status, durationMs }: RequestSummary): Line {
  const outcome = status ? statusSpan(status) : durationMs === undefined ? dim("...") : red("---");
  const time = new Date(at).toTimeString().slice(0, 8);
  const sender = from === "inspector" && dim(" (you)");
  return line(dim(time), " ", outcome, " ", methodSpan(method, 6), " ", url, sender);
}

/** The answer first, then why it was given, then the two messages. */
export function requestDetail(detail: RequestDetail): Line[] {
  const { method, url, status, durationMs, request, response, trace, error } = detail;
  const outcome = status
    ? statusSpan(`${status} ${STATUS_CODES[status] ?? ""}`.trim())
    : durationMs !== undefined && red("No answer");
  const time = durationMs === undefined ? "under way" : `${durationMs.toFixed(1)} ms`;
  return [
    line(methodSpan(method), " ", bold(url)),
    line(outcome, outcome && "  ", dim(time)),
    ...stopLines(trace?.stoppedBy),
    ...section("Error", error ? linesOf(error, "red") : []),
    ...section("Trace", trace ? traceLines(trace) : []),
    ...section("Response", response ? messageLines(response) : []),
    ...section("Request", messageLines(request)),
  ];
}

export function previewLines({ text, cut }: Preview): Line[] {
  return [...linesOf(text), ...(cut ? [line(dim("… the rest is not shown"))] : [])];
}

function stopLines(step: TraceStep | undefined): Line[] {
  if (!step) return [];
  const { kind, name, layer, error } = step;
  const who = `${error ? "Stopped" : "Answered"} by ${kind} ${name}`;
  const where =
    kind === "handler"
      ? ""
      : `, set on ${layer.kind === "handler" || layer.kind === "app" ? "the " : ""}${layerText(layer)}`;
  return [line(yellow(who), where), ...(error ? [line(error)] : [])];
}

function traceLines({ steps }: Trace): Line[] {
  const row = ({ kind, name, layer, depth, durationMs, outcome, status }: TraceStep): Part[] => [
    `${"  ".repeat(depth)}${kind} ${name}`,
    dim(layerText(layer)),
    dim(`${durationMs.toFixed(2)} ms`.padStart(9)),
    outcome !== "passed" && yellow(`${outcome} ${status ?? ""}`.trim()),
  ];
  return table(steps.map(row));
}

function messageLines({ headers, body, note }: Message): Line[] {
  return [
    ...headers.map(([name, value]) => line(dim(`${name}: `), value)),
    ...(body ? [[], ...previewLines(body)] : []),
    ...(note ? [line(dim(note))] : []),
  ];
}
