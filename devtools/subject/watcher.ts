import { andThen } from "../../core/awaitable.ts";
import { BodyStream } from "../../core/http/body-stream.ts";
import type { Exchange } from "../../core/http/exchange.ts";
import type { Watcher } from "../../core/server/serve.ts";
import { explain } from "../../testing/loading/load-error.ts";
import { TraceRecorder } from "../../testing/trace/recorder.ts";
import type { History, PastRequest, Tape } from "./history.ts";

/** Writes down the requests that a server answers, and changes nothing about them. */
export function watchInto(history: History): Watcher {
  const recorder = new TraceRecorder();
  return {
    probe: recorder.probe,
    watch(exchange, respond) {
      const started = performance.now();
      const past = history.begin("client", exchange.incoming);
      const update = () => {
        past.routePath = exchange.route?.path;
        past.trace = recorder.traceOf(exchange);
      };
      tap(exchange, past, update);
      return andThen(respond(), () => {
        past.durationMs = performance.now() - started;
        update();
      });
    },
  };
}

/** An exchange is the seam with the transport, so everything in or out passes through these. */
function tap(exchange: Exchange, past: PastRequest, onAnswer: () => void): void {
  const { incoming } = exchange;
  if (incoming.body instanceof Uint8Array) past.body.add(incoming.body);
  else if (incoming.body) Object.assign(incoming, { body: taped(incoming.body, past.body) });

  const send = exchange.send.bind(exchange);
  exchange.send = (outgoing) => {
    const { status, headers, body } = outgoing;
    past.response = { status, headers };
    if (body instanceof BodyStream) past.responseBody.note = "A streamed body is not kept.";
    else if (body !== undefined) past.responseBody.add(body);
    onAnswer();
    return send(outgoing);
  };

  const upgrade = exchange.upgrade?.bind(exchange);
  if (upgrade) {
    exchange.upgrade = (headers) => {
      past.response = { status: 101, headers };
      onAnswer();
      return upgrade(headers);
    };
  }

  const report = exchange.report.bind(exchange);
  exchange.report = (fault) => {
    past.error ??= explain(fault.error);
    report(fault);
  };
}

function taped(body: AsyncIterable<Uint8Array>, tape: Tape): AsyncIterable<Uint8Array> {
  tape.note = "Only as much of a body is kept as the app reads.";
  return (async function* () {
    for await (const chunk of body) {
      tape.add(chunk);
      yield chunk;
    }
    tape.note = undefined;
  })();
}
