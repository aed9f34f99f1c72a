import { isApp } from "../../../core/app/internals.ts";
import { decodeText } from "../../../core/http/body/text.ts";
import { AsyncTestClient } from "../../client/async-client.ts";
import { ConnectionError, TestClientError, TimeoutError } from "../../client/errors.ts";
import type { ResponseStream } from "../../client/response-stream.ts";
import type { Target as ClientTarget } from "../../transports/target.ts";
import { FuzzError } from "../fuzz-error.ts";
import { charsetOf, essenceOf, isJson } from "../openapi/media-types.ts";
import type { Operation } from "../openapi/operation.ts";
import type { FuzzRequest } from "../wire/request.ts";
import type { Answer } from "./case.ts";
import type { Settings } from "./options.ts";

/** Anything that a client can be opened on, or a client that is already open. */
export type FuzzTarget = ClientTarget | AsyncTestClient;

const LOCAL_HOST = /^((.+\.)?localhost|127(\.\d+){3}|0\.0\.0\.0|\[::1?\])$/;
/** Where `alidade run` would serve an App, and where other frameworks tend to. */
const [APP_ORIGIN, OTHER_ORIGIN] = ["http://127.0.0.1:8000", "http://127.0.0.1:3000"];

const MOST_BYTES = 10_000_000;
/** How long a stream of events, or any other body but JSON, is listened to. */
const [EVENTS_WAIT_MS, OTHER_WAIT_MS] = [20, 500];

const fuzzing = new WeakSet<object>();

/** Whether a client is the fuzzer's own, whose bad requests are no news to anyone listening. */
export function isFuzzing(client: object): boolean {
  return fuzzing.has(client);
}

/** The one way out for the fuzzer's requests. It follows no redirect, so they reach only the target. */
export class Target {
  readonly client: AsyncTestClient;
  /** Its address, unless it runs in this process. */
  readonly url: string | undefined;
  /** What goes before an operation's path. */
  basePathOf: (operation: Operation) => string = () => "";
  readonly #settings: Settings;
  #hasAnswered = false;

  static async open(given: FuzzTarget, settings: Settings): Promise<Target> {
    const url = urlOf(given instanceof AsyncTestClient ? given.app : given);
    if (url && !LOCAL_HOST.test(url.hostname) && !settings.allowRemote) {
      throw new FuzzError(
        `${url.origin} is not on this machine, and fuzzing writes and deletes data. ` +
          "If it is yours to break, set allowRemote (--allow-remote).",
      );
    }
    if (given instanceof AsyncTestClient) return new Target(given, url !== undefined, settings);
    const client = await AsyncTestClient.open(given, {
      raiseServerExceptions: false,
      logErrors: false,
    });
    fuzzing.add(client);
    return new Target(client, url !== undefined, settings);
  }

  private constructor(client: AsyncTestClient, isElsewhere: boolean, settings: Settings) {
    this.client = client;
    this.url = isElsewhere ? client.baseUrl : undefined;
    this.#settings = settings;
  }

  /** Where a curl line sends its request. */
  get origin(): string {
    return this.url ?? (isApp(this.client.app) ? APP_ORIGIN : OTHER_ORIGIN);
  }

  async send({ method, url, headers, body }: FuzzRequest, basePath = ""): Promise<Answer> {
    const { timeoutMs, signal } = this.#settings;
    const started = performance.now();
    try {
      const options = {
        method,
        headers,
        body,
        timeoutMs,
        signal,
        cookieJar: false,
        followRedirects: false,
      };
      const stream = await this.client.stream(basePath + url, options);
      this.#hasAnswered = true;
      return await read(stream, started, timeoutMs);
    } catch (error) {
      signal?.throwIfAborted();
      if (
        error instanceof ConnectionError &&
        this.url !== undefined &&
        !this.#hasAnswered &&
        /ECONNREFUSED|ENOTFOUND|certificate/i.test(error.message)
      ) {
        throw new FuzzError(`Cannot reach ${this.url}: ${error.message}`, { cause: error });
      }
      // A client that was opened elsewhere may rethrow the app's exception in place of its 500.
      const status = error instanceof TestClientError ? 0 : 500;
      const elapsedMs = performance.now() - started;
      return {
        response: { status, headers: {}, body: "" },
        error,
        elapsedMs,
        timedOut: error instanceof TimeoutError,
      };
    }
  }

  async close(): Promise<void> {
    if (isFuzzing(this.client)) await this.client.close();
  }
}

function urlOf(target: unknown): URL | undefined {
  const address = typeof target === "string" || target instanceof URL ? target : Object(target).url;
  return (
    (typeof address === "string" || address instanceof URL
      ? URL.parse(address.toString())
      : null) ?? undefined
  );
}

/** Reads a body to its end or, if it shows no sign of one, just its start. */
async function read(stream: ResponseStream, started: number, timeoutMs: number): Promise<Answer> {
  const headers = Object.fromEntries(stream.headers);
  const type = headers["content-type"];
  const isFinite = isJson(type) || headers["content-length"] !== undefined;
  const headAt = performance.now();
  const deadline = isFinite
    ? started + timeoutMs
    : headAt + (essenceOf(type) === "text/event-stream" ? EVENTS_WAIT_MS : OTHER_WAIT_MS);
  const chunks: Uint8Array[] = [];
  let [size, lastAt, truncated] = [0, headAt, true];
  try {
    while (size < MOST_BYTES && lastAt < deadline + (isFinite ? timeoutMs : 0)) {
      const chunk = await stream.receive({ timeoutMs: Math.max(1, deadline - lastAt) });
      truncated = chunk !== undefined;
      if (!chunk) break;
      chunks.push(chunk);
      size += chunk.length;
      lastAt = performance.now();
    }
  } catch (error) {
    if (isFinite || !(error instanceof TimeoutError)) throw error;
  } finally {
    if (truncated) await stream.close();
  }
  const response = {
    status: stream.status,
    headers,
    body: textOf(Buffer.concat(chunks), type),
    ...(truncated && { truncated }),
  };
  return {
    response,
    error: stream.serverError,
    elapsedMs: (truncated ? headAt : lastAt) - started,
  };
}

/** A body need not be text at all, so what cannot be decoded is kept as far as it can be. */
function textOf(bytes: Buffer, type: string | undefined): string {
  try {
    return decodeText(bytes, charsetOf(type));
  } catch {
    return bytes.toString();
  }
}
