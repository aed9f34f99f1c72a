import { setImmediate, setTimeout } from "node:timers/promises";
import { stringifyCookie } from "cookie";
import { remember } from "../../../core/memo.ts";
import type { Api, Operation } from "../openapi/operation.ts";
import { operationAt, skeletonOf } from "../openapi/path-template.ts";
import { valueAt, withValueAt } from "../schema/json.ts";
import { type FuzzRequest, isSendable, pathOf, writeRequest } from "../wire/request.ts";
import { type Answer, type Case, type Exchange, isSuccess } from "./case.ts";
import { Credentials } from "./credentials.ts";
import { expectationFor } from "./expectation.ts";
import { isIncluded } from "./filters.ts";
import { applyBeforeCase, runHook } from "./hooks.ts";
import type { Settings } from "./options.ts";
import type { Target } from "./target.ts";

/** In-process requests never wait, so signals and screens get their turn only if it is given. */
const LONGEST_TURN_MS = 25;

/** Half a character of UTF-8, and then half an escape. The stand-in keeps its place until the URL is written. */
const [BROKEN_ESCAPE, STAND_IN] = ["%E0%A4%A", "broken-escape"];

/** What happened to one operation's requests. */
export interface Tally {
  requests: number;
  timeouts: number;
  streams: number;
  readonly statuses: Record<string, number>;
}

/** Turns cases into requests and sends them, within the run's limits. */
export class Sender {
  readonly credentials: Credentials;
  requests = 0;
  /** How many requests in a row have found no server. */
  brokenInARow = 0;
  readonly #api: Api;
  readonly #target: Target;
  readonly #settings: Settings;
  readonly #tallies = new Map<Operation, Tally>();
  #turnStarted = performance.now();
  #nextSlot = 0;
  #mayRenewAuth = false;

  constructor(api: Api, target: Target, settings: Settings) {
    this.#api = api;
    this.#target = target;
    this.#settings = settings;
    this.credentials = new Credentials(api.operations, settings);
  }

  async authenticate(): Promise<void> {
    this.#mayRenewAuth = false;
    const { client } = this.#target;
    const headers = await runHook("auth", () => this.#settings.auth?.(client));
    // The jar is off for the fuzzer's own requests, so a login's cookies become credentials.
    const cookie = stringifyCookie(client.cookies.all());
    this.credentials.add({ ...(cookie && { cookie }), ...headers });
  }

  tallyOf(operation: Operation): Tally {
    return remember(this.#tallies, operation, () => ({
      requests: 0,
      timeouts: 0,
      streams: 0,
      statuses: {},
    }));
  }

  /** Gives nothing for a case that was dropped, or that HTTP cannot carry to its operation. */
  async send(given: Case, earlier: readonly Exchange[]): Promise<Exchange | undefined> {
    if (given.claim && this.credentials.overrides(given.claim.at)) return undefined;
    const { beforeCase } = this.#settings;
    const hooked = beforeCase && (await applyBeforeCase(beforeCase, given));
    if (beforeCase && !hooked) return undefined;
    const [sent, written] = [hooked?.sent ?? given, hooked?.written ?? given];
    let request = this.#requestFor(written);
    if (!request) return undefined;
    for (const parameter of hooked?.added ?? []) this.credentials.hide(parameter, request);
    let answer = await this.#exchange(sent, request);
    if (answer.response.status === 401 && this.#mayRenewAuth && !sent.twist) {
      await this.authenticate();
      request = this.#requestFor(written) ?? request;
      answer = await this.#exchange(sent, request);
    }
    if (sent.twist?.kind === "repeat" && isSuccess(answer))
      answer = await this.#exchange(sent, request);
    if (this.#settings.auth && isSuccess(answer)) this.#mayRenewAuth = true;
    // Spelled out, because every check reads these, and objects of one layout are read fastest.
    const { operation, content, input, claim, twist, bindings } = sent;
    const { response, elapsedMs, error, timedOut } = answer;
    const expected = expectationFor(sent, this.#settings.strict);
    return {
      operation,
      content,
      input,
      claim,
      twist,
      bindings,
      request,
      response,
      elapsedMs,
      error,
      timedOut,
      expected,
      earlier,
    };
  }

  #requestFor({ operation, content, input, twist }: Case): FuzzRequest | undefined {
    let own =
      twist?.kind === "escape" ? withValueAt(input, [twist.location, twist.name], STAND_IN) : input;
    for (const parameter of operation.parameters) {
      const at = [parameter.location, parameter.name];
      if (this.credentials.overrides(at)) own = withValueAt(own, at, undefined);
      else if (!isSendable(parameter, valueAt(input, at))) return undefined;
    }
    const request = writeRequest(operation, twist?.kind === "method" ? undefined : content, own);
    // "/users/me" is not a request for "/users/{id}", and may be one for an excluded operation.
    const reached = operation.path.includes("{")
      ? operationAt(this.#api, operation.method, pathOf(request.url))
      : undefined;
    if (reached && skeletonOf(reached.path) !== skeletonOf(operation.path)) return undefined;
    switch (twist?.kind) {
      case "credentials":
        // The headers of a client that was opened elsewhere cannot be taken off one request.
        if ([...this.#target.client.headers].length > 0) return undefined;
        return this.credentials.attachBad(request, operation, twist.how);
      case "method":
        if (!isIncluded({ ...operation, method: twist.method }, this.#settings)) return undefined;
        return this.credentials.attach({ ...request, method: twist.method });
      case "body": {
        const contentType =
          twist.contentType ?? request.headers["content-type"] ?? "application/json";
        return this.credentials.attach({
          ...request,
          body: twist.body,
          headers: { ...request.headers, "content-type": contentType },
        });
      }
      case "escape":
        return this.credentials.attach({
          ...request,
          url: request.url.replace(STAND_IN, BROKEN_ESCAPE),
        });
      default:
        return this.credentials.attach(request);
    }
  }

  async #exchange({ operation, twist }: Case, request: FuzzRequest): Promise<Answer> {
    const turn = this.#turn();
    if (turn) await turn;
    const answer = await this.#target.send(request, this.#target.basePathOf(operation));
    const { status, truncated } = answer.response;
    this.requests++;
    this.brokenInARow = status === 0 && !answer.timedOut ? this.brokenInARow + 1 : 0;
    if (twist?.kind === "method") return answer;
    const tally = this.tallyOf(operation);
    tally.requests++;
    tally.statuses[status] = (tally.statuses[status] ?? 0) + 1;
    if (answer.timedOut) tally.timeouts++;
    if (truncated) tally.streams++;
    return answer;
  }

  /** What the next request must wait for, if anything. */
  #turn(): Promise<void> | undefined {
    const { rateLimit, signal } = this.#settings;
    const now = performance.now();
    const wait = this.#nextSlot - now;
    this.#nextSlot = Math.max(now, this.#nextSlot) + 1000 / rateLimit;
    if (wait <= 0 && now - this.#turnStarted <= LONGEST_TURN_MS) return undefined;
    const pause = wait > 0 ? setTimeout(wait, undefined, { signal }) : setImmediate();
    return pause.then(() => void (this.#turnStarted = performance.now()));
  }
}
