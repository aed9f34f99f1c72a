import { DeadlineError, withDeadline } from "./deadline.ts";

/** One attempt to connect. */
export interface Dialled<Client> {
  ready: Promise<Client>;
  /** Ends the connection at once, in whatever state it is. */
  destroy(): void;
}

/**
 * A connection that is opened when a call needs it, and given up when it breaks or falls silent.
 * Nothing retries or queues behind the caller's back: an outage fails calls at once, and the first
 * call after it succeeds.
 */
export class Link<Client> {
  readonly #dial: (onLost: () => void) => Dialled<Client>;
  readonly #timeoutMs: number;
  readonly #running = new Set<Promise<unknown>>();
  #current: Dialled<Client> | undefined;

  constructor(dial: (onLost: () => void) => Dialled<Client>, timeoutMs: number) {
    this.#dial = dial;
    this.#timeoutMs = timeoutMs;
  }

  async use<T>(action: (client: Client) => Promise<T>): Promise<T> {
    const connection = (this.#current ??= this.#connect());
    const call = withDeadline(connection.ready.then(action), this.#timeoutMs);
    this.#running.add(call);
    try {
      return await call;
    } catch (error) {
      if (error instanceof DeadlineError) this.#drop(connection);
      throw error;
    } finally {
      this.#running.delete(call);
    }
  }

  /** Lets the calls under way finish first. */
  async close(): Promise<void> {
    const connection = this.#current;
    this.#current = undefined;
    await Promise.allSettled(this.#running);
    connection?.destroy();
  }

  #connect(): Dialled<Client> {
    const connection = this.#dial(() => this.#forget(connection));
    connection.ready.catch(() => this.#drop(connection));
    return connection;
  }

  #drop(connection: Dialled<Client>): void {
    this.#forget(connection);
    connection.destroy();
  }

  #forget(connection: Dialled<Client>): void {
    if (this.#current === connection) this.#current = undefined;
  }
}
