import type { Connection } from "../http/connection.ts";
import type { Layer } from "../routing/layer.ts";

export type StepKind =
  | "routing"
  | "middleware"
  | "guard"
  | "cache"
  | "beforeRequest"
  | "validation"
  | "dependency"
  | "handler"
  | "encoding"
  | "afterRequest"
  | "cleanUp"
  | "exceptionHandler"
  | "afterException"
  | "beforeSend"
  | "background"
  | "afterResponse";

/** One piece of a request's pipeline. */
export interface Step {
  readonly kind: StepKind;
  readonly name: string;
  readonly layer: Layer;
}

/** Watches a step run. It must call `run` once and pass on what that returns or throws. */
export type Probe = <Result>(step: Step, connection: Connection, run: () => Result) => Result;

/** `fn` under the probe's eye; with no probe, `fn` itself, so that not tracing costs nothing. */
export function watched<On extends Connection, Rest extends unknown[], Result>(
  probe: Probe | undefined,
  step: Step,
  fn: (connection: On, ...rest: Rest) => Result,
): (connection: On, ...rest: Rest) => Result {
  if (!probe) return fn;
  return (connection, ...rest) => probe(step, connection, () => fn(connection, ...rest));
}

/** The step for a user's function. */
export function stepOf(kind: StepKind, fn: { name: string }, layer: Layer): Step {
  return { kind, name: fn.name || "anonymous", layer };
}
