import { isDeepStrictEqual } from "node:util";
import type { StepKind } from "../../core/handlers/steps.ts";
import type { Layer } from "../../core/routing/layer.ts";
import { alignColumns } from "../columns.ts";

/** One middleware, guard, dependency, hook or handler, as it ran for one request. */
export interface TraceStep {
  readonly kind: StepKind;
  readonly name: string;
  /** Where it was declared. */
  readonly layer: Pick<Layer, "kind" | "name">;
  /** How many middleware (and the cache) were around it. */
  readonly depth: number;
  /** From the start of the first step. */
  readonly startMs: number;
  /** With the steps inside it. */
  readonly durationMs: number;
  /** `answered`: it replied in place of the steps after it. `running`: it had not ended yet. */
  readonly outcome: "passed" | "answered" | "threw" | "running";
  /** Of the response that it gave, or of the HTTP exception that it threw. */
  readonly status?: number;
  /** What it threw, as `Name: message`. */
  readonly error?: string;
}

/** What ran for one request. It is plain data. */
export interface Trace {
  /** In the order in which they began. */
  readonly steps: readonly TraceStep[];
  /** The first step that threw or answered by itself. Absent if the handler's reply went out. */
  readonly stoppedBy: TraceStep | undefined;
}

/** A trace as text, with one line for each step. */
export function formatTrace({ steps, stoppedBy }: Trace): string {
  const rows = steps.map((step) => [
    `${"  ".repeat(step.depth)}${step.kind} ${step.name}`,
    step.layer.kind === "app" ? step.layer.name : `${step.layer.kind} ${step.layer.name}`,
    `${step.durationMs.toFixed(2)} ms`,
    [outcomeOf(step), isDeepStrictEqual(step, stoppedBy) ? "← stopped here" : ""].join(" ").trim(),
  ]);
  return alignColumns(rows).join("\n");
}

function outcomeOf({ outcome, status, error }: TraceStep): string {
  if (outcome === "threw") return `threw ${error}`;
  if (outcome === "answered") return `answered ${status ?? ""}`.trim();
  return outcome === "running" ? "still running" : "";
}
