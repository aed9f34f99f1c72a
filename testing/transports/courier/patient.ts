import { settlesWithin } from "../../../core/timers.ts";
import { occasionalTurn } from "../../client/pace.ts";

/** Closing ends every read at once, so this is only a backstop. */
const LAST_READ_MS = 200;

/** Gives reading a time limit. A read that is given up on is kept, and serves the next caller. */
export class PatientReader<T> {
  readonly #read: () => Promise<T>;
  readonly #abandoned: Promise<T>[] = [];

  constructor(read: () => Promise<T>) {
    this.#read = read;
  }

  async read(timeoutMs: number): Promise<T | undefined> {
    const pending = this.#abandoned.shift() ?? this.#read();
    const hasSettled = await settlesWithin(timeoutMs, pending);
    if (!hasSettled) return void this.#abandoned.push(pending);
    await occasionalTurn();
    return pending;
  }

  /** After closing: throws what a read met when nobody was waiting for it any more. */
  async raiseUnseen(): Promise<void> {
    for (const pending of this.#abandoned) {
      if (await settlesWithin(LAST_READ_MS, pending)) await pending;
    }
  }
}
