import { DEFAULT_LIMITS } from "../../http/limits.ts";
import { intercepted, type Payload, type ZodSchema } from "../zod-node.ts";

type Issues = readonly { code?: string; errors?: readonly Issues[] }[];

/** One collection while it is being validated. */
class Tally {
  readonly #payload: Payload;
  #room: number;
  #counted = 0;
  #gaveUp = false;

  constructor(payload: Payload, room: number) {
    this.#payload = payload;
    this.#room = room;
  }

  isFull(): boolean {
    const { issues, value } = this.#payload;
    if (this.#gaveUp || issues.length === this.#counted) return this.#gaveUp;
    this.#spend(issues.slice(this.#counted));
    this.#counted = issues.length;
    if (this.#room > 0) return false;
    // This one is final, so no refinement sees the unchecked items, and nothing can forgive them.
    issues.push({ code: "custom", message: "Too many problems", input: value, continue: false });
    return (this.#gaveUp = true);
  }

  /** A union's one issue holds those of all its options. */
  #spend(issues: Issues): void {
    for (const { errors = [] } of issues) {
      if (--this.#room <= 0) return;
      for (const option of errors) this.#spend(option);
    }
  }
}

/**
 * Builds a collection that stops looking at its items once it has more problems than will be
 * reported. Zod would make one for each of five million wrong items, and run out of memory.
 * `build` passes the schema of the items through `each`.
 */
export function givingUp(build: (each: (item: ZodSchema) => ZodSchema) => ZodSchema): ZodSchema {
  let current: Tally | undefined;
  function within<T>(tally: Tally | undefined, action: () => T): T {
    const outer = current;
    current = tally;
    try {
      return action();
    } finally {
      current = outer;
    }
  }
  const each = (item: ZodSchema) =>
    intercepted(item, (payload, _, proceed) =>
      current?.isFull() ? payload : within(undefined, proceed),
    );
  return intercepted(build(each), (payload, { maxProblems = Infinity }, proceed) =>
    within(new Tally(payload, Math.max(maxProblems, DEFAULT_LIMITS.maxProblems)), proceed),
  );
}
