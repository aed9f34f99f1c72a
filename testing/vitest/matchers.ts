import { expect, type MatcherResult, type MatcherState } from "vitest";
import type { App } from "../../core/app/app.ts";
import { TestResponse } from "../client/response.ts";
import { describeBreach } from "../contract/check.ts";
import { Contract, type ContractSource, isAddress } from "../contract/contract.ts";
import { onExchange } from "../exchanges.ts";
import { printable } from "../printable.ts";
import { statusLine, transcriptOf } from "../transcript.ts";

type Status = number | `${1 | 2 | 3 | 4 | 5}xx`;

/** A test client's response or stream, or a Web `Response`. */
interface Head {
  readonly status: number;
  readonly headers: { get(name: string): string | null; getSetCookie(): string[] };
}

/** Makes a matcher uncallable on any other subject. `resolves` leaves the promise in the type. */
type On<Subject, Wanted, Matcher> = Awaited<Subject> extends Wanted ? Matcher : never;

declare module "vitest" {
  interface Matchers<T> {
    /** A status, or a class such as `"2xx"`. */
    toHaveStatus: On<T, Head, (expected: Status) => void>;
    /** The header is there and, if `expected` is given, equals or matches it. */
    toHaveHeader: On<T, Head, (name: string, expected?: string | RegExp) => void>;
    /** The JSON body equals `expected`, as with `toEqual`. */
    toHaveJson: On<T, TestResponse, (expected: unknown) => void>;
    /** The JSON body has at least what `expected` has, as with `toMatchObject`. */
    toMatchJson: On<T, TestResponse, (expected: object) => void>;
    /** The response keeps to an OpenAPI document. Default: that of the client's App. */
    toMatchContract: On<
      T,
      TestResponse,
      { (address: string | URL): Promise<void>; (source?: object | null): void }
    >;
  }
}

type Result = Awaited<MatcherResult>;

const apps = new WeakMap<TestResponse, App>();
onExchange(({ response, app }) => response && app && apps.set(response, app));

expect.extend({
  toHaveStatus(received: unknown, expected: Status) {
    const { status } = headOf(received);
    if (!/^[1-5](\d\d|xx)$/.test(`${expected}`)) {
      throw new TypeError(`toHaveStatus takes a status or a class such as "2xx", not ${expected}`);
    }
    const pass = [`${status}`, `${Math.floor(status / 100)}xx`].includes(`${expected}`);
    const wanted = typeof expected === "number" ? statusLine(expected) : expected;
    const claim = `Expected the status ${not(this)}to be ${wanted}, but it is ${statusLine(status)}`;
    return verdict(pass, claim, received);
  },

  toHaveHeader(received: unknown, name: string, ...given: [unknown?]) {
    const [expected] = given;
    const { headers } = headOf(received);
    const actual = headers.get(name);
    const fits = (value: string) =>
      expected instanceof RegExp ? value.search(expected) >= 0 : this.equals(value, expected);
    // Cookies are separate headers, of which any one may be meant.
    const values =
      name.toLowerCase() === "set-cookie" ? headers.getSetCookie() : [actual ?? []].flat();
    const pass = given.length === 0 ? actual !== null : values.some(fits);
    const wanted = given.length === 0 ? "present" : this.utils.stringify(expected);
    const found = actual === null ? "absent" : JSON.stringify(actual);
    return verdict(
      pass,
      `Expected the header ${name} ${not(this)}to be ${wanted}, but it is ${found}`,
      received,
    );
  },

  toHaveJson(received: unknown, expected: unknown) {
    return compareJson(this, received, expected, "equal", []);
  },

  toMatchJson(received: unknown, expected: object) {
    return compareJson(this, received, expected, "match", [this.utils.subsetEquality]);
  },

  toMatchContract(received: unknown, given?: ContractSource) {
    const response = responseOf(received);
    const source = given ?? apps.get(response);
    if (!source) {
      throw new TypeError(
        "toMatchContract needs a document, since the response is not from an App on this thread",
      );
    }
    return isAddress(source)
      ? Contract.load(source).then((contract) => judge(contract, response))
      : judge(Contract.of(source), response);
  },
});

function compareJson(
  state: MatcherState,
  received: unknown,
  expected: unknown,
  verb: string,
  testers: MatcherState["customTesters"],
): Result {
  const response = responseOf(received);
  let actual: unknown;
  try {
    actual = response.json();
  } catch {
    // It fails under `.not` too: an error page would otherwise pass for "some other value".
    return verdict(Boolean(state.isNot), "Expected a JSON body, but it is not JSON", response);
  }
  const pass = state.equals(actual, expected, [...state.customTesters, ...testers]);
  const claim = `Expected the JSON body ${not(state)}to ${verb} ${state.utils.stringify(expected, 3, { min: true })}`;
  return { ...verdict(pass, claim, response), actual, expected };
}

function judge(contract: Contract, response: TestResponse): Result {
  const { operation, problems } = contract.judge(response);
  if (!operation) return verdict(false, "The document has no operation for this request", response);
  return problems.length === 0
    ? verdict(true, `Expected the response to break the contract of ${operation}`, response)
    : verdict(false, describeBreach(operation, problems), response);
}

function verdict(pass: boolean, claim: string, received: unknown): Result {
  const message = () =>
    received instanceof TestResponse
      ? `${printable(claim)}\n\n${transcriptOf({ request: received.request, response: received })}\n`
      : printable(claim);
  return { pass, message };
}

function not({ isNot }: MatcherState): string {
  return isNot ? "not " : "";
}

function headOf(received: unknown): Head {
  const { status, headers } = Object(received);
  return typeof status === "number" && typeof headers?.get === "function"
    ? { status, headers }
    : responseOf(received);
}

function responseOf(received: unknown): TestResponse {
  if (received instanceof TestResponse) return received;
  const advice =
    received instanceof Promise
      ? "a promise. Await it first"
      : Object.prototype.toString.call(received);
  throw new TypeError(`This matcher takes a test client's response, but got ${advice}.`);
}
