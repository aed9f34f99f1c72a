import {
  MessageChannel,
  type MessagePort,
  receiveMessageOnPort,
  Worker,
} from "node:worker_threads";
import { countdown } from "../../client/countdown.ts";
import { ConnectionError, TestClientError, timedOut } from "../../client/errors.ts";
import { BOOT, entryUrl, nodeFlags } from "../launch.ts";
import { unpackError } from "./errors.ts";
import type { Host } from "./host.ts";
import type { FromWorker, Obituary, ToWorker, UploadMessage } from "./messages.ts";

/** The worker keeps each limit itself and words the error. This long after, it is taken to be stuck. */
const SLACK_MS = 1000;

/** A wait's limit, and what to call the thing waited for. */
export type Limit = readonly [ms: number, awaited: () => string];

type Result<Name extends keyof Host> = Awaited<ReturnType<Host[Name]>>;

/** Blocking calls to a `Host` in a worker thread. The worker never keeps the process alive. */
export class Bridge {
  onUpload: (message: UploadMessage) => void = () => {};

  readonly #supervisor: Worker;
  readonly #port: MessagePort;
  readonly #obituaries: MessagePort;
  readonly #bell = new Int32Array(new SharedArrayBuffer(4));
  #lastId = 0;
  #exitStack = "";
  #death: string | undefined;
  #isStuck = false;
  #isEnded = false;

  constructor(env: NodeJS.ProcessEnv) {
    const [calls, deaths] = [new MessageChannel(), new MessageChannel()];
    this.#port = calls.port1;
    this.#obituaries = deaths.port1;
    this.#supervisor = new Worker(new URL("supervisor.js", import.meta.url), {
      env,
      execArgv: [],
      transferList: [calls.port2, deaths.port2],
      workerData: {
        boot: BOOT.href,
        entry: entryUrl("worker/main"),
        execArgv: nodeFlags(),
        port: calls.port2,
        obituaries: deaths.port2,
        bell: this.#bell,
      },
    });
    this.#supervisor.unref();
  }

  /** Whether the worker has ended, or has died and the test has been told. */
  get isGone(): boolean {
    return this.#isEnded || this.#death !== undefined;
  }

  /** Whether the last call got no answer at all. */
  get isStuck(): boolean {
    return this.#isStuck;
  }

  call<Name extends keyof Host>(
    name: Name,
    args: Parameters<Host[Name]>,
    limit: Limit,
  ): Result<Name> {
    if (this.#isEnded) throw new TestClientError("The client is closed");
    const id = ++this.#lastId;
    this.#post([id, name, args]);
    return this.#answerTo(id, limit) as Result<Name>;
  }

  /** A call whose answer nobody waits for. */
  tell<Name extends keyof Host>(name: Name, args: Parameters<Host[Name]>): void {
    this.#post([0, name, args]);
  }

  end(): void {
    this.#isEnded = true;
    this.#port.close();
    this.#obituaries.close();
    void this.#supervisor.terminate();
  }

  #post(message: ToWorker): void {
    try {
      this.#port.postMessage(message);
    } catch (cause) {
      throw new TypeError(
        "Only plain data can go to a synchronous client's thread, not functions. " +
          "Export those from a module and pass its reference, or use AsyncTestClient.",
        { cause },
      );
    }
  }

  #answerTo(id: number, [ms, awaited]: Limit): unknown {
    const left = countdown(ms + SLACK_MS);
    do {
      const rung = Atomics.load(this.#bell, 0);
      const message: FromWorker | undefined = receiveMessageOnPort(this.#port)?.message;
      if (!message) {
        this.#checkAlive(awaited);
        Atomics.wait(this.#bell, 0, rung, left());
      } else if ("id" in message && message.id === id) {
        this.#isStuck = false;
        if (message.kind === "error") throw unpackError(message.error);
        return message.value;
      } else this.#overhear(message);
    } while (left() > 0);
    this.#isStuck = true;
    throw timedOut(ms, awaited(), "The app's thread is busy or blocked.");
  }

  /** Anything but the answer. That of a call which was given up on is dropped. */
  #overhear(message: FromWorker): void {
    if ("chunk" in message) process[message.kind].write(message.chunk);
    else if ("upload" in message) this.onUpload(message);
    else if (message.kind === "exiting") this.#exitStack = message.stack;
  }

  #checkAlive(awaited: () => string): void {
    const obituary: Obituary | undefined = receiveMessageOnPort(this.#obituaries)?.message;
    if (obituary && this.#death === undefined) {
      for (let last; (last = receiveMessageOnPort(this.#port));) this.#overhear(last.message);
      this.#death =
        "crash" in obituary
          ? `crashed:\n\n${obituary.crash}`
          : `exited with code ${obituary.exitCode}\n${this.#exitStack}`;
    }
    if (this.#death === undefined) return;
    throw new ConnectionError(`While waiting for ${awaited()}, the app's thread ${this.#death}`);
  }
}
