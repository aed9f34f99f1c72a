import { performance } from "node:perf_hooks";
import { addToCounter, endOf, idOf, type Address, type Driver, type Entry } from "./driver.ts";

/** Gives the entry to keep, or `undefined` for none. It may be called again after a lost race. */
export type Change = (present: Entry | undefined) => Entry | undefined;

/** A driver for a backend that can only read an entry, and replace it if nobody else has. */
export abstract class EntryDriver implements Driver {
  abstract readonly kind: string;
  readonly timeoutMs?: number;
  abstract deleteAll(space: string): Promise<void>;

  /** The entry as stored, expired or not. */
  protected abstract read(at: Address): Promise<Entry | undefined>;

  /** Applies a change atomically. False means that another writer was first, and nothing changed. */
  protected abstract tryChange(at: Address, change: Change): Promise<boolean>;

  /** For each key being written, the changes that arrived meanwhile and will go in one write. */
  readonly #batches = new Map<
    string,
    { changes: Change[]; started: boolean; done: Promise<void> }
  >();

  async get(at: Address, { renewMs }: { renewMs?: number }): Promise<Buffer | undefined> {
    let entry = live(await this.read(at));
    if (entry && entry.expiresAt !== Infinity && renewMs !== undefined) {
      await this.change(at, (present) => {
        entry = present;
        if (!present || present.expiresAt === Infinity) return present;
        return { value: present.value, expiresAt: endOf(renewMs) };
      });
    }
    return entry?.value;
  }

  set(at: Address, value: Buffer, lifeMs: number | undefined): Promise<void> {
    return this.change(at, () => ({ value, expiresAt: endOf(lifeMs) }));
  }

  delete(at: Address): Promise<void> {
    return this.change(at, () => undefined);
  }

  async remainingMs(at: Address): Promise<number | undefined> {
    const remaining = ((await this.read(at))?.expiresAt ?? 0) - Date.now();
    return remaining > 0 ? remaining : undefined;
  }

  async increment(
    at: Address,
    by: number,
    lifeMs: number | undefined,
  ): Promise<number | undefined> {
    let sum: number | undefined;
    await this.change(at, (present) => {
      sum = addToCounter(present?.value, by);
      if (sum === undefined) return present;
      return { value: Buffer.from(`${sum}`), expiresAt: present?.expiresAt ?? endOf(lifeMs) };
    });
    return sum;
  }

  /** A burst on one key, as a rate limit makes, costs two writes instead of a race among them all. */
  protected change(at: Address, change: Change): Promise<void> {
    const id = idOf(at);
    const last = this.#batches.get(id);
    if (last && !last.started) {
      last.changes.push(change);
      return last.done;
    }
    const write = async () => {
      batch.started = true;
      try {
        await this.#write(at, batch.changes);
      } finally {
        if (this.#batches.get(id) === batch) this.#batches.delete(id);
      }
    };
    const done: Promise<void> = Promise.resolve(last?.done).then(write, write);
    const batch = { changes: [change], started: false, done };
    this.#batches.set(id, batch);
    return done;
  }

  async #write(at: Address, changes: readonly Change[]): Promise<void> {
    const all: Change = (stored) => changes.reduce((entry, next) => next(entry), live(stored));
    // A backend may refuse for good, as a table's trigger can, and then nobody is waiting any more.
    const end = performance.now() + (this.timeoutMs ?? Infinity);
    while (!(await this.tryChange(at, all))) {
      if (performance.now() > end) throw new Error("the write was refused again and again");
    }
  }
}

export function live<T extends Entry>(entry: T | undefined): T | undefined {
  return entry && entry.expiresAt > Date.now() ? entry : undefined;
}
