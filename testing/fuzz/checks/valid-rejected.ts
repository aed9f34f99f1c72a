import { breachesOf } from "../generate/breaches.ts";
import { tryDraw } from "../generate/draw.ts";
import { MINIMAL } from "../generate/drawing.ts";
import { numberRules } from "../generate/numbers.ts";
import { type Claim, type Exchange, isSuccess } from "../run/case.ts";
import {
  childrenOf,
  isList,
  type Json,
  sameJson,
  showPath,
  showValue,
  startsWith,
  valueAt,
  withValueAt,
} from "../schema/json.ts";
import { schemaAt, Shape, sitesOf } from "../schema/shape.ts";
import { inputSchema } from "../wire/input.ts";
import { textOf } from "../wire/styles.ts";
import { type BuiltInCheck, causeAt, type Inquiry } from "./check.ts";

const RESCUE_ATTEMPTS = 24;

/**
 * Servers rightly refuse valid requests by rules that no document can state: an end before its
 * start, more than is in stock. So this reports only what the document expressly allows (a bound,
 * a member, null, leaving a field out), and only when experiments show that nothing else is to blame.
 */
export const validRejected = {
  name: "valid-rejected",
  run(exchange, { strict }) {
    const { expected, claim, input, response } = exchange;
    if (expected !== "valid" || !isRefusal(exchange) || isRefined(exchange, strict))
      return undefined;
    const rejected = `The server answered ${response.status} to valid input`;
    if (strict) return { message: rejected, cause: `${response.status}` };
    if (claim?.kind !== "allowed" || !isPromise(exchange, claim)) return undefined;
    const value = valueAt(input, claim.at);
    const detail =
      value === undefined
        ? "is optional, but was demanded"
        : `is ${showValue(value)}, which its ${claim.keyword} allows`;
    return {
      message: `${rejected}: ${showPath(claim.at)} ${detail}`,
      cause: `${causeAt(claim.at)} ${claim.keyword}`,
      confirm: (inquiry) => new Experiment(exchange, claim, inquiry).blamesTheValue(),
    };
  },
} as const satisfies BuiltInCheck;

function isRefusal({ response }: Exchange): boolean {
  return response.status === 400 || response.status === 422;
}

function isRefined({ operation, content, input, claim }: Exchange, anywhere: boolean): boolean {
  const place = anywhere ? [] : (claim?.at ?? []);
  return sitesOf(inputSchema(operation, content), input).some(
    ({ at, shape }) =>
      (startsWith(place, at) || startsWith(at, place)) && shape.all("refined").length > 0,
  );
}

function shapeAt({ operation, content, input }: Exchange, { at }: Claim): Shape {
  return Shape.of(schemaAt(inputSchema(operation, content), input, at));
}

/** Leaves out the limits that documents state only for form's sake. */
function isPromise(exchange: Exchange, claim: Claim): boolean {
  const value = valueAt(exchange.input, claim.at);
  // Generators tend to call every body optional.
  if (value === undefined) return claim.at.length > 1;
  if (value === null || claim.keyword === "enum") return claim.at.length > 1;
  const isId =
    claim.at[0] === "path" || /(^|[_-])ids?$|I[dD]s?$/.test(causeAt(claim.at).replace(/.*\./, ""));
  if (isId || typeof value === "boolean") return false;
  if (typeof value === "number") return Math.abs(value) < 2 ** 31 - 1;
  return (
    typeof value !== "string" || shapeAt(exchange, claim).fitting(value).all("format").length === 0
  );
}

class Experiment {
  readonly #exchange: Exchange;
  readonly #claim: Claim;
  readonly #inquiry: Inquiry;
  readonly #value: Json | undefined;
  readonly #shape: Shape;

  constructor(exchange: Exchange, claim: Claim, inquiry: Inquiry) {
    this.#exchange = exchange;
    this.#claim = claim;
    this.#inquiry = inquiry;
    this.#value = valueAt(exchange.input, claim.at);
    this.#shape = shapeAt(exchange, claim);
  }

  async blamesTheValue(): Promise<boolean> {
    if (!(await this.#othersPass()) || (await this.#passesElsewhere())) return false;
    const value = this.#value;
    const shape = this.#shape.fitting(value ?? null);
    // A number, a count or a change of state may be refused because of what the server holds.
    if (this.#claim.keyword === "enum")
      return !this.#exchange.bindings?.length || this.#isRefusedAsInvalid(shape);
    if (isList(value)) return this.#isRefusedAsInvalid(shape);
    if (typeof value !== "number") return true;
    const { nearest, step = 0.01 } = numberRules(shape);
    const neighbour = nearest(value + (this.#claim.keyword === "minimum" ? step : -step)) ?? value;
    const outcomes = await this.#besideOtherNumbers(neighbour, value);
    return outcomes.every(Boolean) || (!outcomes.some(Boolean) && this.#isRefusedAsInvalid(shape));
  }

  /** Whether the same request passes with ordinary values in that place, and not by luck. */
  async #othersPass(): Promise<boolean> {
    let passes = 0;
    for (let tries = 0; tries < 12 && passes < 3; tries++) {
      const other = tryDraw(this.#shape, this.#inquiry.chance, {
        wildness: 0,
        fullness: tries % 2,
      });
      if (other === undefined || sameJson(other, this.#value)) continue;
      if (await this.#passes(this.#with(other))) passes++;
      else if (typeof this.#value === "string" && this.#claim.keyword !== "enum") return false;
    }
    return passes >= 3;
  }

  /** Whether the value passes in other company. */
  async #passesElsewhere(): Promise<boolean> {
    const { operation, content } = this.#exchange;
    const whole = Shape.of(inputSchema(operation, content));
    const { at } = this.#claim;
    for (let tries = 0; tries < RESCUE_ATTEMPTS; tries++) {
      const other = tryDraw(whole, this.#inquiry.chance, { ...MINIMAL, fullness: (tries % 3) / 2 });
      if (other === undefined || valueAt(other, at.slice(0, -1)) === undefined) continue;
      const input = withValueAt(other, at, this.#value);
      if (whole.accepts(input) && (await this.#passes(input))) return true;
    }
    return false;
  }

  /** Whether the next number in passes: as things stand, and with the other numbers beside it moved. */
  async #besideOtherNumbers(neighbour: number, bound: number): Promise<boolean[]> {
    const { operation, content } = this.#exchange;
    const whole = Shape.of(inputSchema(operation, content));
    const near = this.#with(neighbour);
    const parent = this.#claim.at.slice(0, -1);
    const moved = childrenOf(valueAt(near, parent))
      .filter(([key, value]) => typeof value === "number" && key !== this.#claim.at.at(-1))
      .flatMap(([key]) => {
        const at = [...parent, key];
        const { nearest, least, most } = numberRules(
          shapeAt(this.#exchange, { ...this.#claim, at }).fitting(0),
        );
        return [neighbour, bound, Math.max(least, -1e6), Math.min(most, 1e6)].map((to) =>
          withValueAt(near, at, nearest(to)),
        );
      });
    const outcomes = [];
    for (const input of [near, ...moved.filter((each) => whole.accepts(each))])
      outcomes.push(await this.#passes(input));
    return outcomes;
  }

  /** Whether the refusal is worded like that of a value which is really out of bounds. */
  async #isRefusedAsInvalid(shape: Shape): Promise<boolean> {
    const value = this.#value ?? null;
    const side = this.#claim.keyword.toLowerCase();
    const breach = breachesOf(shape, value, this.#inquiry.chance).find(({ keyword }) =>
      keyword.toLowerCase().endsWith(side),
    );
    const other =
      breach && (await this.#inquiry.retry({ input: this.#with(breach.value), claim: undefined }));
    if (!breach || !other) return false;
    const wording = ({ response }: Exchange, sent: Json) =>
      `${response.status} ${response.body
        .replaceAll(textOf(sent), "")
        .replaceAll(textOf(value), "")
        .replace(/[^a-z]/gi, "")}`;
    return wording(other, breach.value) === wording(this.#exchange, value);
  }

  #with(value: Json): Json {
    return withValueAt(this.#exchange.input, this.#claim.at, value);
  }

  async #passes(input: Json): Promise<boolean> {
    const outcome = await this.#inquiry.retry({ input });
    return outcome !== undefined && isSuccess(outcome);
  }
}
