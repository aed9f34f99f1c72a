import { isApp } from "../../core/app/internals.ts";
import { EVENT_STREAM } from "../../core/http/sse.ts";
import { settlesWithin } from "../../core/timers.ts";
import { LazyJar } from "../../testing/client/cookies.ts";
import { buildRequest, DEFAULT_CLIENT, type TestRequest } from "../../testing/client/request.ts";
import { messageOf } from "../../testing/fuzz/fuzz-error.ts";
import { explain } from "../../testing/loading/load-error.ts";
import { openTransport, type Target } from "../../testing/transports/target.ts";
import type { Call, RawResponse, Transport } from "../../testing/transports/transport.ts";
import { readDraft } from "./draft.ts";
import type { History, PastRequest } from "./history.ts";

/** Most answers come within this, and are then shown at once. The others are seen to arrive. */
const PROMPT_MS = 250;
const LONGEST_WAIT_MS = 30_000;
const LISTENING_MS = 3000;

/** Sends requests written by hand, keeping cookies between them as a browser would. */
export class Sender {
  readonly #target: Target;
  readonly #baseUrl: URL;
  readonly #history: History;
  readonly #jar = new LazyJar();
  /** Kept, so that a route is compiled once, and only its first trace has that in its times. */
  #transport: Promise<Transport> | undefined;

  constructor(target: Target, baseUrl: string, history: History) {
    this.#target = target;
    this.#baseUrl = new URL(baseUrl);
    this.#history = history;
  }

  async send(draft: string): Promise<number> {
    const { method, url, ...content } = readDraft(draft);
    const defaults = { baseUrl: this.#baseUrl, headers: undefined, client: DEFAULT_CLIENT };
    const request = this.#jar.addTo(buildRequest(method, url, content, defaults));
    this.#transport ??= openTransport(this.#target, { trace: isApp(this.#target) });
    const transport = await this.#transport;
    const past = Object.assign(this.#history.begin("inspector", request), { draft });
    past.body.add(content.body ?? "");

    const started = performance.now();
    const done = this.#exchange(transport, request, past)
      .catch((error: unknown) => void (past.error ??= messageOf(error)))
      .then(() => void (past.durationMs = performance.now() - started));
    await settlesWithin(PROMPT_MS, done);
    return past.id;
  }

  async close(): Promise<void> {
    await this.#transport?.then(
      (transport) => transport.close(),
      () => {},
    );
  }

  async #exchange(transport: Transport, request: TestRequest, past: PastRequest): Promise<void> {
    const call = transport.send(request, ({ error }) => {
      past.error ??= explain(error);
      return true;
    });
    if (!(await settlesWithin(LONGEST_WAIT_MS, this.#receive(call, request, past)))) {
      past.error ??= `The inspector hung up after ${LONGEST_WAIT_MS / 1000} s.`;
      call.abort();
    }
    past.trace = call.insight?.().trace;
  }

  async #receive(call: Call, request: TestRequest, past: PastRequest): Promise<void> {
    try {
      const response = await call.response;
      past.response = { status: response.status, headers: response.headers };
      this.#jar.takeFrom(response.headers, request.url);
      await readBody(response, call, past);
    } catch (error) {
      if (!past.responseBody.note) past.error ??= messageOf(error);
    }
    await call.finished;
  }
}

async function readBody({ headers, body }: RawResponse, call: Call, past: PastRequest) {
  const tape = past.responseBody;
  if (body === undefined) return;
  if (typeof body === "string" || body instanceof Uint8Array) return tape.add(body);

  const hangUp = () => {
    tape.note = "The stream was still going when the inspector hung up.";
    call.abort();
  };
  const isEndless = headers.get("content-type")?.startsWith(EVENT_STREAM);
  const timer = isEndless ? setTimeout(hangUp, LISTENING_MS) : undefined;
  try {
    for await (const chunk of body) {
      tape.add(chunk);
      if (tape.isFull) return hangUp();
    }
  } finally {
    clearTimeout(timer);
  }
}
