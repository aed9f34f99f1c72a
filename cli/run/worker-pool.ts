import cluster, { type Worker } from "node:cluster";
import { setTimeout } from "node:timers/promises";
import { settlesWithin } from "../../core/timers.ts";
import { complain } from "../output.ts";

const RETRY_MS = 1000;
/** Beyond the time for requests: for the shutdown hooks. */
const SHUTDOWN_MS = 10_000;

/** Workers that each run this same command, and share its port. */
export class WorkerPool {
  readonly #port: string | undefined;
  readonly #exits = new Map<Worker, Promise<unknown>>();
  #isStopping = false;

  /** `port` is the one that an earlier pool was given, which this one should keep. */
  constructor(port?: string) {
    this.#port = port;
  }

  /** Gives the URL, or nothing if a worker failed, in which case it has said why. */
  async start(size: number): Promise<string | undefined> {
    // One goes first, so that a broken app is reported once.
    const url = await this.#fork();
    if (url === undefined) return undefined;
    const others = await Promise.all(Array.from({ length: size - 1 }, () => this.#fork()));
    return others.includes(undefined) ? undefined : url;
  }

  async stop(closeTimeoutMs: number): Promise<void> {
    this.#signal("SIGTERM");
    const exited = Promise.all(this.#exits.values());
    if (!(await settlesWithin(closeTimeoutMs + SHUTDOWN_MS, exited))) this.kill();
    await exited;
  }

  kill(): void {
    this.#signal("SIGKILL");
  }

  #signal(signal: NodeJS.Signals): void {
    this.#isStopping = true;
    for (const worker of this.#exits.keys()) worker.process.kill(signal);
  }

  #fork(): Promise<string | undefined> {
    if (this.#isStopping) return Promise.resolve(undefined);
    const worker = cluster.fork(this.#port ? { ALIDADE_WORKER_PORT: this.#port } : {});
    // A message to a worker that has just died fails, and its exit is handled below.
    worker.on("error", () => {});
    const exited = new Promise<string>((resolve) =>
      worker.once("exit", (code, signal) => resolve(signal ?? `code ${code}`)),
    );
    this.#exits.set(worker, exited);

    return new Promise((resolve) => {
      let url: string | undefined;
      worker.on("message", (message) => {
        url ??= Object(message).alidadeUrl;
        if (url !== undefined) resolve(url);
      });
      void exited.then(async (reason) => {
        this.#exits.delete(worker);
        if (url === undefined) resolve(undefined);
        else await this.#replace(worker, reason);
      });
    });
  }

  async #replace(dead: Worker, reason: string): Promise<void> {
    if (this.#isStopping) return;
    complain(`Worker ${dead.process.pid} ended (${reason}). Starting another.`);
    while (!this.#isStopping && (await this.#fork()) === undefined) await setTimeout(RETRY_MS);
  }
}
