import type { App } from "../../index.ts";
import { begin, type Database, takingTurns } from "./transactions.ts";

/** An open transaction that stands in for an app's database. */
export interface DrizzleSandbox<Db> extends AsyncDisposable {
  /** For the test's own queries. It sees what requests wrote, and they see what it writes. */
  readonly db: Db;
  /** Undoes every change, and gives the app its database back. It is bound: pass it around. */
  readonly rollBack: () => Promise<void>;
}

/** The sandboxes of one plugin: at most one for each app. */
export class Sandboxes<Db extends Database> {
  /** An app is here from the moment that its sandbox is asked for, and has a value once it is open. */
  readonly #standIns = new WeakMap<App, Db | undefined>();

  standInFor(app: App): Db | undefined {
    return this.#standIns.get(app);
  }

  async open(app: App, database: () => Db): Promise<DrizzleSandbox<Db>> {
    if (this.#standIns.has(app)) {
      throw new Error(
        "This app is in a sandbox already. Tests that share it cannot be concurrent.",
      );
    }
    this.#standIns.set(app, undefined);
    let undo = async (): Promise<void> => void this.#standIns.delete(app);
    const undoFirst = (step: () => Promise<void>) => {
      const rest = undo;
      undo = () => step().finally(rest);
    };
    try {
      undoFirst((await app.start()).close);
      const transaction = await begin(database());
      // Savepoints on one connection nest, so requests cannot have theirs side by side.
      const db = takingTurns(transaction.tx as Db);
      this.#standIns.set(app, db);
      undoFirst(() => {
        this.#standIns.set(app, undefined);
        return transaction.rollBack();
      });
      let undone: Promise<void> | undefined;
      const rollBack = () => (undone ??= undo());
      return { db, rollBack, [Symbol.asyncDispose]: rollBack };
    } catch (error) {
      await undo();
      throw error;
    }
  }
}

/** An object that is, at each use, whichever database `present` gives then. */
export function following<Db extends Database>(present: () => Db): Db {
  return new Proxy(Object.create(present()) as Db, {
    get: (_, key) => Reflect.get(present(), key),
    has: (_, key) => key in present(),
    getPrototypeOf: () => Object.getPrototypeOf(present()),
  });
}
