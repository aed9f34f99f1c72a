/** Turns a value into plain JSON values. `depth` counts the containers around it. */
export type Encode = (value: unknown, depth: number) => unknown;

/** Far beyond honest data, and well within the stack. Passing it is how a cycle is noticed. */
export const MAX_DEPTH = 600;

/** Gathers its path on the way out, so that encoding pays nothing for it until something fails. */
export class Unencodable extends Error {
  readonly steps: { holder: unknown; key: PropertyKey }[] = [];
}

const TOO_DEEP = "is nested too deeply";

export function tooDeep(): Unencodable {
  return new Unencodable(TOO_DEEP);
}

/** Names only the type of the value: the value itself may be a secret. */
export function notA(expected: string, value: unknown): Unencodable {
  const actual = Array.isArray(value) ? "a list" : "an object";
  return new Unencodable(`is ${actual} where ${expected} is declared`);
}

export function within(error: unknown, holder: unknown, key: PropertyKey): unknown {
  if (error instanceof Unencodable) error.steps.unshift({ holder, key });
  return error;
}

/** The error that the user sees. */
export function explain(error: unknown): unknown {
  if (!(error instanceof Unencodable)) return error;
  let { steps, message } = error;
  if (message === TOO_DEEP) {
    const holders = steps.map(({ holder }) => holder);
    const repeat = holders.findIndex((holder, index) => holders.indexOf(holder) < index);
    if (repeat >= 0) message = "refers back to a value that holds it (a cycle)";
    steps = steps.slice(0, repeat >= 0 ? repeat : 10);
  }
  const path = steps.map(({ key }) => String(key)).join(".");
  return new TypeError(`Cannot encode the value: ${path ? `"${path}"` : "it"} ${message}.`);
}
