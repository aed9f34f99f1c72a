import { andThen, type Awaitable, isThenable } from "../../../core/awaitable.ts";
import type { Fault, Incoming } from "../../../core/http/exchange.ts";
import { after, settlesWithin } from "../../../core/timers.ts";
import { Upload } from "../../client/body.ts";
import { ConnectionError, messageOf, timedOut } from "../../client/errors.ts";
import { labelOf, type TestRequest } from "../../client/request.ts";
import type { Call, Insight, RawResponse, Transport } from "../transport.ts";
import { collectBounded } from "./collect.ts";
import type { Answer, Terms } from "./courier.ts";
import { decompressed } from "./decompress.ts";
import { Faults, type FaultPolicy } from "./faults.ts";
import { Uploading } from "./uploading.ts";

/** What the flights of one courier share. */
export interface FlightContext extends FaultPolicy {
  readonly transport: Transport;
  /** The flights that are being waited for. */
  readonly waiting: Set<Flight>;
}

type Stage = "head" | "body" | "finish";

/** One request, from its sending until the client has had all of it or has hung up. */
export class Flight {
  readonly faults: Faults;

  readonly #context: FlightContext;
  readonly #request: TestRequest;
  readonly #terms: Terms;
  readonly #call: Call;
  readonly #upload: Uploading | undefined;
  readonly #onAbort = () => this.interrupt(this.#terms.signal?.reason);
  #stage: Stage = "head";
  #hasLeft = false;
  #isFinished = false;
  #interruption: { readonly error: unknown } | undefined;
  #reject: ((error: unknown) => void) | undefined;

  constructor(context: FlightContext, way: "send" | "connect", request: TestRequest, terms: Terms) {
    const faults = new Faults(context);
    let incoming: Incoming = request;
    if (request.body instanceof Upload) {
      this.#upload = new Uploading(request.body, (error) => this.interrupt(error));
      incoming = { ...request, body: this.#upload };
    }
    this.faults = faults;
    this.#context = context;
    this.#request = request;
    this.#terms = terms;
    this.#call = context.transport[way](incoming, (fault: Fault) => faults.witness(fault));
    terms.signal?.addEventListener("abort", this.#onAbort);
  }

  /** Holds what `take` makes of the response to the time limit. With no promise, there is no timer. */
  within<T>(take: (response: RawResponse) => Awaitable<T>): Awaitable<T> {
    const { response } = this.#call;
    const pending = isThenable(response)
      ? response.then(take, (cause) => this.#fail("got no response", cause))
      : take(response);
    if (!isThenable(pending)) return pending;
    this.#context.waiting.add(this);
    const cancel = after(this.#terms.timeoutMs, () => this.interrupt(this.#overdue()));
    return new Promise<T>((resolve, reject) => {
      this.#reject = reject;
      pending.then(resolve, reject);
    }).finally(() => {
      cancel();
      this.#context.waiting.delete(this);
    });
  }

  /** The rest of the response, once the server is done with the request. */
  whole(response: RawResponse): Awaitable<Answer> {
    const { status, headers } = response;
    const body = this.bodyOf(response);
    this.#stage = "body";
    const isWhole = typeof body === "string" || body instanceof Uint8Array;
    return andThen(isWhole ? body : collectBounded(body, labelOf(this.#request)), (content) => {
      this.#stage = "finish";
      this.#upload?.stop();
      return andThen(this.#call.finished, () => {
        this.land();
        const insight = this.insight();
        return { status, headers, body: content, serverError: this.faults.first, ...insight };
      });
    });
  }

  /** What the app can tell of the request so far. */
  insight(): Insight | undefined {
    return this.#call.insight?.();
  }

  bodyOf(response: RawResponse): string | Uint8Array | AsyncIterable<Uint8Array> {
    const body = (this.#terms.decompress ? decompressed(response) : response.body) ?? "";
    return typeof body === "string" || body instanceof Uint8Array ? body : this.#explained(body);
  }

  /** Keeps `isFinished` up to date from now on. */
  watch(): void {
    void andThen(this.#call.finished, () => (this.#isFinished = true));
  }

  /** Whether the server is known to be done. */
  get isFinished(): boolean {
    return this.#isFinished;
  }

  /** Waits, up to `ms`, for the server to be done. */
  async settle(ms: number): Promise<void> {
    const { finished } = this.#call;
    if (isThenable(finished)) await settlesWithin(ms, finished);
  }

  /** Ends the flight, and throws what the test has still to be told. */
  land(): void {
    this.#leave();
    if (this.#interruption) throw this.#interruption.error;
    this.faults.raise();
  }

  /** Hangs up on purpose, so that the connection's breaking is no error. */
  leaveEarly(): void {
    this.#hasLeft = true;
    this.#hangUp();
  }

  /** A test that hangs up need not hear of its own signal, nor that the connection had broken. */
  async closing(work: Promise<void>): Promise<void> {
    try {
      await work;
    } catch (error) {
      const { signal } = this.#terms;
      const isOwn = signal?.aborted && error === signal.reason;
      if (!isOwn && !(error instanceof ConnectionError)) throw error;
    }
  }

  /** Hangs up, and fails whatever waits on the flight, now or later. */
  interrupt(reason: unknown): void {
    if (this.#interruption) return;
    // An exception in the app says more than what followed from it.
    this.#interruption = this.faults.take() ?? { error: reason };
    this.#reject?.(this.#interruption.error);
    this.#leave();
    this.#hangUp();
  }

  async failIfServerDied(): Promise<void> {
    const fate = await this.#context.transport.diagnose?.();
    if (fate) throw new ConnectionError(`${labelOf(this.#request)} was cut off: ${fate}`);
  }

  /** Throws the best account of a connection that broke with `cause`. */
  async #fail(what: string, cause: unknown): Promise<never> {
    if (!this.#interruption) {
      this.#hangUp();
      // A producer's exception is reported only after its stream has failed.
      await this.settle(1000);
      const fate = await this.#context.transport.diagnose?.();
      const message = `${labelOf(this.#request)} ${what}: ${fate ?? messageOf(cause)}`;
      this.interrupt(new ConnectionError(message, { cause: this.faults.first ?? cause }));
    }
    throw this.#interruption?.error;
  }

  async *#explained(body: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
    try {
      yield* body;
    } catch (cause) {
      if (!this.#hasLeft) await this.#fail("broke off in its body", cause);
    }
  }

  #hangUp(): void {
    this.#upload?.stop();
    this.#call.abort();
  }

  #leave(): void {
    this.#terms.signal?.removeEventListener("abort", this.#onAbort);
    this.#upload?.stop();
    this.faults.release();
  }

  #overdue(): Error {
    const { timeoutMs } = this.#terms;
    const label = labelOf(this.#request);
    if (this.#stage === "head") return timedOut(timeoutMs, `a response to ${label}`);
    if (this.#stage === "finish") {
      return timedOut(timeoutMs, `the clean-ups and background tasks of ${label}`);
    }
    const advice = "For an endless response, use client.stream or client.sse.";
    return timedOut(timeoutMs, `the body of ${label} to end`, advice);
  }
}
