import { andThen, attempt } from "../../core/awaitable.ts";
import type { Probe, Step } from "../../core/handlers/steps.ts";
import { type Connection, exchangeOf } from "../../core/http/connection.ts";
import type { Exchange } from "../../core/http/exchange.ts";
import { remember } from "../../core/memo.ts";
import { Recording } from "./recording.ts";
import type { Trace } from "./trace.ts";

/** Records the requests of an app that is run with its `probe`. A trace lives as long as its exchange. */
export class TraceRecorder {
  readonly #recordings = new WeakMap<Exchange, Recording>();

  readonly probe: Probe = <Result>(step: Step, connection: Connection, run: () => Result) => {
    const recording = remember(this.#recordings, exchangeOf(connection), () => new Recording());
    const span = recording.begin(step);
    // The chained promise is passed on: a query builder would run again on a second `then`.
    return attempt(
      () =>
        andThen<unknown, unknown>(run(), (result) => {
          recording.returned(span, result);
          return result;
        }),
      (error) => {
        recording.threw(span, error);
        throw error;
      },
    ) as Result;
  };

  /** What has run so far. */
  traceOf(exchange: Exchange): Trace {
    return this.#recordings.get(exchange)?.toTrace() ?? { steps: [], stoppedBy: undefined };
  }
}
