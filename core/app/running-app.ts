import type { Awaitable } from "../awaitable.ts";
import type { Exchange } from "../http/exchange.ts";
import { settlesWithin } from "../timers.ts";
import type { Dispatcher } from "./dispatcher.ts";

/** Time for an aborted request to run its clean-ups, a stream's own grace included. */
const ABORT_GRACE_MS = 1500;

/** A started app, as one server or client holds it, with the requests that are under way. */
export class RunningApp {
  readonly #dispatcher: Dispatcher;
  readonly #release: () => Promise<void>;
  readonly #pending = new Map<Exchange, Promise<void>>();
  #drained: Promise<void> | undefined;
  #closed: Promise<void> | undefined;

  constructor(dispatcher: Dispatcher, release: () => Promise<void>) {
    this.#dispatcher = dispatcher;
    this.#release = release;
  }

  get closing(): boolean {
    return this.#drained !== undefined;
  }

  /** Settles when all is done, background tasks included. It never throws. */
  respond(exchange: Exchange): Awaitable<void> {
    const done = this.#dispatcher.respond(exchange);
    if (done === undefined) return;
    const tracked = done.then(() => void this.#pending.delete(exchange));
    this.#pending.set(exchange, tracked);
    if (this.closing) exchange.endWhenEndless();
    return tracked;
  }

  /** Ends event streams and WebSockets, gives the other requests `graceMs`, and aborts the rest. */
  drain(graceMs: number): Promise<void> {
    return (this.#drained ??= this.#drain(graceMs));
  }

  /** Drains, and lets go of the app, which shuts down unless someone else holds it. */
  close(graceMs: number): Promise<void> {
    return (this.#closed ??= this.drain(graceMs).then(this.#release));
  }

  async #drain(graceMs: number): Promise<void> {
    if (this.#pending.size === 0) return;
    for (const exchange of this.#pending.keys()) exchange.endWhenEndless();
    if (await settlesWithin(graceMs, this.#idle())) return;
    for (const exchange of this.#pending.keys()) exchange.abort();
    await settlesWithin(ABORT_GRACE_MS, this.#idle());
  }

  async #idle(): Promise<void> {
    while (this.#pending.size > 0) await Promise.all(this.#pending.values());
  }
}
