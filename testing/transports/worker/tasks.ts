import { runInThisContext } from "node:vm";
import { settlesWithin } from "../../../core/timers.ts";
import { loadExport } from "../../load-app.ts";

/** A function, by its reference or its source text, and what to call it with. */
export type Work = { readonly args: readonly unknown[] } & (
  | { readonly reference: string }
  | { readonly source: string }
);

interface Task {
  readonly result: Promise<unknown>;
  state: "running" | "done" | "failed";
  isSeen: boolean;
  error?: unknown;
}

/** The functions that a portal runs in the app's thread. */
export class Tasks {
  readonly #target: unknown;
  readonly #cwd: string;
  readonly #tasks: Task[] = [];

  constructor(target: unknown, cwd: string) {
    this.#target = target;
    this.#cwd = cwd;
  }

  start(work: Work): number {
    const task: Task = { result: this.#run(work), state: "running", isSeen: false };
    task.result.then(
      () => (task.state = "done"),
      (error: unknown) => Object.assign(task, { state: "failed", error }),
    );
    return this.#tasks.push(task) - 1;
  }

  isDone(id: number): boolean {
    return this.#tasks[id]?.state !== "running";
  }

  /** `undefined` when the time is up. */
  async outcome(id: number, timeoutMs: number): Promise<{ value: unknown } | undefined> {
    const task = this.#tasks[id];
    if (!task || !(await settlesWithin(timeoutMs, task.result))) return undefined;
    task.isSeen = true;
    return { value: await task.result };
  }

  /** Throws the error of a task whose result was never asked for. */
  raiseUnseen(): void {
    const failed = this.#tasks.find(({ state, isSeen }) => state === "failed" && !isSeen);
    if (failed) throw failed.error;
  }

  async #run(work: Work): Promise<unknown> {
    if ("reference" in work) {
      const fn = await loadExport(work.reference, this.#cwd, ["default"]);
      if (typeof fn !== "function") throw new TypeError(`${work.reference} is not a function`);
      return fn.apply(this.#target, work.args);
    }
    try {
      return await revive(work.source).apply(this.#target, work.args);
    } catch (error) {
      if (!(error instanceof ReferenceError)) throw error;
      throw new ReferenceError(
        `${error.message}. A function that goes through the portal is copied as text, without the ` +
          "test's variables and imports. Pass them as arguments, or export it and pass its reference.",
        { cause: error },
      );
    }
  }
}

function revive(source: string): Function {
  // esbuild wraps inner functions in calls to `__name`, which it defines elsewhere in the file.
  const make = runInThisContext(`(__name) => (${source})`, { filename: "portal" });
  return make((fn: Function) => fn);
}
