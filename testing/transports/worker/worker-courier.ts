import type { SessionData } from "../../../core/middleware/sessions/backend.ts";
import { Upload } from "../../client/body.ts";
import type { LazyJar } from "../../client/cookies.ts";
import {
  DEFAULT_SHUTDOWN_TIMEOUT_MS,
  DEFAULT_STARTUP_TIMEOUT_MS,
  DEFAULT_TIMEOUT_MS,
} from "../../client/options.ts";
import { labelOf, type TestRequest } from "../../client/request.ts";
import type { SessionDataOptions } from "../../session-data.ts";
import type { Answer, BodyPipe, Courier, Piped, SocketPipe, Terms } from "../courier/courier.ts";
import type { Bridge, Limit } from "./bridge.ts";
import { refuseDiskBlobs } from "./disk-blobs.ts";
import type { Plan } from "./open-plan.ts";
import { type PackedRequest, trimmed, unpackHead } from "./packing.ts";
import { UploadSources } from "./uploads.ts";

/** Longer than any grace that the worker gives a stream or a socket to close. */
const PIPE_CLOSE_MS = 2000;
/** The worker's own thread and modules come before the app's limit begins. */
const BOOT_MS = 2000;

/** Stands for the `LocalCourier` in a worker thread, and blocks until that has answered. */
export class WorkerCourier implements Courier {
  readonly url: string | undefined;
  readonly app = undefined;

  readonly #bridge: Bridge;
  readonly #options: Plan["options"];
  readonly #uploads = new UploadSources();

  constructor(bridge: Bridge, plan: Plan) {
    this.#bridge = bridge;
    this.#options = plan.options;
    bridge.onUpload = (message) =>
      this.#uploads.serve(message, (fed) => bridge.tell("feed", [message.upload, fed]));
    const { startupTimeoutMs = DEFAULT_STARTUP_TIMEOUT_MS } = plan.options;
    this.url = bridge.call("open", [plan], [startupTimeoutMs + BOOT_MS, () => "the app to start"]);
  }

  send(request: TestRequest, terms: Terms): Answer {
    return unpackHead(this.#bridge.call("send", ...this.#pack(request, terms)));
  }

  stream(request: TestRequest, terms: Terms): Piped<BodyPipe> {
    const { pipe, ...head } = unpackHead(
      this.#bridge.call("stream", ...this.#pack(request, terms)),
    );
    const awaited = () => `the body of ${labelOf(request)}`;
    const read = (ms: number) => this.#bridge.call("readChunk", [pipe, ms], [ms, awaited]);
    return { ...head, pipe: { read, close: this.#closer(pipe, request) } };
  }

  connect(request: TestRequest, terms: Terms): Piped<SocketPipe> | Answer {
    const got = this.#bridge.call("connect", ...this.#pack(request, terms));
    if (!("pipe" in got)) return unpackHead(got);
    const awaited = () => `the WebSocket at ${request.url}`;
    const pipe: SocketPipe = {
      read: (ms) => this.#bridge.call("readMessage", [got.pipe, ms], [ms, awaited]),
      write: (message, ms) =>
        this.#bridge.call("writeMessage", [got.pipe, trimmed(message), ms], [ms, awaited]),
      close: this.#closer(got.pipe, request),
    };
    return { ...unpackHead(got), pipe };
  }

  getSession(jar: LazyJar, baseUrl: string, options: SessionDataOptions): SessionData {
    return this.#bridge.call("getSession", [jar.save(), baseUrl, options], this.#sessionLimit);
  }

  setSession(jar: LazyJar, baseUrl: string, options: SessionDataOptions, data: SessionData): void {
    const saved = jar.save();
    jar.load(this.#bridge.call("setSession", [saved, baseUrl, options, data], this.#sessionLimit));
  }

  close(): void {
    const bridge = this.#bridge;
    const { shutdownTimeoutMs = DEFAULT_SHUTDOWN_TIMEOUT_MS } = this.#options;
    // A thread that died or got stuck has failed the test already. It may have come loose since.
    const wasStuck = bridge.isStuck;
    const ms = wasStuck ? 0 : shutdownTimeoutMs + PIPE_CLOSE_MS;
    try {
      if (!bridge.isGone) bridge.call("close", [], [ms, () => "the app to shut down"]);
    } catch (error) {
      if (!(wasStuck && bridge.isStuck)) throw error;
    } finally {
      bridge.end();
    }
  }

  get #sessionLimit(): Limit {
    return [this.#options.timeoutMs ?? DEFAULT_TIMEOUT_MS, () => "the session's data"];
  }

  #closer(pipe: number, request: TestRequest): SocketPipe["close"] {
    const limit: Limit = [PIPE_CLOSE_MS, () => `${labelOf(request)} to close`];
    return (closure) =>
      this.#bridge.isGone ? undefined : this.#bridge.call("closePipe", [pipe, closure], limit);
  }

  #pack(request: TestRequest, { timeoutMs, decompress }: Terms): [[PackedRequest, Terms], Limit] {
    const packed = { ...request, headers: request.headers.toJSON(), body: this.#packBody(request) };
    const awaited = () => `a response to ${labelOf(request)}`;
    return [
      [packed, { timeoutMs, decompress }],
      [timeoutMs, awaited],
    ];
  }

  #packBody({ body }: TestRequest): PackedRequest["body"] {
    if (!(body instanceof Upload)) return trimmed(body);
    refuseDiskBlobs(body.blobs);
    return body.source instanceof Blob ? body.source : this.#uploads.add(body.source);
  }
}
