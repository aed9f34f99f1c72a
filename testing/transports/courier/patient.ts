import { settlesWithin } from "../../../core/timers.ts";
import { occasionalTurn } from "../../client/pace.ts";

/** Gives `read` a time limit. A read that is given up on is kept, and serves the next caller. */
export function patient<T>(read: () => Promise<T>): (timeoutMs: number) => Promise<T | undefined> {
  const abandoned: Promise<T>[] = [];
  return async (timeoutMs) => {
    const pending = abandoned.shift() ?? read();
    const hasSettled = await settlesWithin(timeoutMs, pending);
    if (!hasSettled) return void abandoned.push(pending);
    await occasionalTurn();
    return pending;
  };
}
