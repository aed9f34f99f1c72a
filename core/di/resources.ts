import { andThen, attempt, type Awaitable, inTurn } from "../awaitable.ts";
import type { Failure } from "../http/body-stream.ts";
import { HttpException } from "../http/exceptions.ts";

type OneShot = Generator | AsyncGenerator;

export function isGenerator(value: unknown): value is OneShot {
  const tag = (value as { [Symbol.toStringTag]?: unknown } | undefined)?.[Symbol.toStringTag];
  return tag === "Generator" || tag === "AsyncGenerator";
}

/** Generators that are paused at their one `yield`, to be finished in reverse. */
export class Resources {
  readonly #open: { name: string; generator: OneShot }[] = [];

  /** Runs a generator to its `yield`, and gives what it yields. */
  enter(name: string, generator: OneShot): Awaitable<unknown> {
    return andThen(generator.next(), ({ done, value }) => {
      if (done) throw new TypeError(`The generator of ${name} ended without yielding`);
      this.#open.push({ name, generator });
      return value;
    });
  }

  /** Hands over the clean-ups, last first, for a shutdown: there, one's failure is not the next's. */
  closers(): (() => Awaitable<void>)[] {
    const open = this.#open.splice(0).reverse();
    return open.map(({ name, generator }) => finish.bind(undefined, name, generator, undefined));
  }

  /**
   * Finishes every generator, throwing `failure` into it, and gives the failure that stands.
   * Catching the error does not hide it, and neither does a second error: that one goes to
   * `report`, unless it is an HTTP exception, which is taken as a translation. With no failure,
   * each `yield` gives `outcome`.
   */
  close(failure: Failure, report: (error: unknown) => void, outcome?: unknown): Awaitable<Failure> {
    if (this.#open.length === 0) return failure;
    const finished = inTurn(this.#open.splice(0).reverse(), ({ name, generator }) =>
      attempt(
        () => finish(name, generator, failure, outcome),
        (error) => {
          if (!failure || error instanceof HttpException) failure = { error };
          else if (error !== failure.error) report(error);
        },
      ),
    );
    return andThen(finished, () => failure);
  }
}

function finish(
  name: string,
  generator: OneShot,
  failure: Failure,
  outcome?: unknown,
): Awaitable<void> {
  return andThen(failure ? generator.throw(failure.error) : generator.next(outcome), ({ done }) => {
    if (done) return;
    return andThen(generator.return(undefined), () => {
      throw new TypeError(`The generator of ${name} must yield only once`);
    });
  });
}
