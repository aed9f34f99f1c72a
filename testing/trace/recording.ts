// Not the global one, which fake timers replace.
import { performance } from "node:perf_hooks";
import { inspect } from "node:util";
import type { Step, StepKind } from "../../core/handlers/steps.ts";
import { HttpException } from "../../core/http/exceptions.ts";
import { Reply } from "../../core/http/reply.ts";
import { HttpResponse } from "../../core/http/response.ts";
import type { Trace, TraceStep } from "./trace.ts";

type Ending = Pick<TraceStep, "outcome" | "status" | "error">;

interface Span {
  readonly step: Step;
  readonly depth: number;
  readonly start: number;
  end?: number;
  ending?: Ending;
}

/** These run the rest of the pipeline inside themselves. */
const WRAPPERS: readonly StepKind[] = ["middleware", "cache"];

/** These come when the request is already decided, so they cannot stop it. */
const AFTERMATH: readonly StepKind[] = [
  "exceptionHandler",
  "afterException",
  "background",
  "afterResponse",
];

/** The steps of one request, as they begin and end. */
export class Recording {
  readonly #spans: Span[] = [];
  #stop: Span | undefined;

  begin(step: Step): Span {
    // A middleware that retries gives the step that stopped the request another chance.
    if (this.#stop && isSame(this.#stop.step, step)) this.#stop = undefined;
    const around = this.#spans.filter((each) => !each.ending && WRAPPERS.includes(each.step.kind));
    const span = { step, depth: around.length, start: performance.now() };
    this.#spans.push(span);
    return span;
  }

  returned(span: Span, result: unknown): void {
    const outcome = this.#answers(span, result) ? "answered" : "passed";
    this.#end(span, { outcome, ...statusIn(result) });
  }

  threw(span: Span, error: unknown): void {
    const text = error instanceof Error ? `${error.name}: ${error.message}` : inspect(error);
    this.#end(span, { outcome: "threw", error: text, ...statusIn(error) });
  }

  toTrace(): Trace {
    const now = performance.now();
    const origin = this.#spans[0]?.start ?? now;
    const steps = this.#spans.map(
      ({ step: { kind, name, layer }, depth, start, end = now, ending }): TraceStep => ({
        kind,
        name,
        layer: { kind: layer.kind, name: layer.name },
        depth,
        startMs: start - origin,
        durationMs: end - start,
        outcome: "running",
        ...ending,
      }),
    );
    return { steps, stoppedBy: this.#stop && steps[this.#spans.indexOf(this.#stop)] };
  }

  #answers(span: Span, result: unknown): boolean {
    const { kind } = span.step;
    if (kind === "beforeRequest") return result !== undefined && result !== null;
    if (!WRAPPERS.includes(kind)) return false;
    const inside = this.#spans.slice(this.#spans.indexOf(span) + 1);
    if (inside.length === 0) return true;
    // A WebSocket's handler runs on after its 101. Any other has been given up on.
    const isAbandoned = inside.some(({ ending }) => !ending) && statusIn(result).status !== 101;
    return isAbandoned && !this.#stop;
  }

  #end(span: Span, ending: Ending): void {
    span.end = performance.now();
    span.ending = ending;
    if (ending.outcome !== "passed" && !AFTERMATH.includes(span.step.kind)) this.#stop ??= span;
  }
}

function isSame(one: Step, other: Step): boolean {
  return one.kind === other.kind && one.name === other.name && one.layer === other.layer;
}

function statusIn(value: unknown): { status?: number } {
  const isAnswer =
    value instanceof HttpResponse || value instanceof HttpException || value instanceof Response;
  const status = isAnswer
    ? value.status
    : value instanceof Reply
      ? value.options.status
      : undefined;
  return status === undefined ? {} : { status };
}
