import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { settlesWithin } from "../../../core/timers.ts";
import { ConnectionError, timedOut } from "../../client/errors.ts";
import {
  checkOptions,
  type ClientOptions,
  DEFAULT_SHUTDOWN_TIMEOUT_MS,
  DEFAULT_STARTUP_TIMEOUT_MS,
} from "../../client/options.ts";
import { isReference, type Reference, textOfReference } from "../reference.ts";
import { Subprocess } from "./subprocess.ts";

/** The options of `startLiveServer`. The subprocess clients take them too. */
export interface LiveServerOptions extends Pick<
  ClientOptions,
  "startupTimeoutMs" | "shutdownTimeoutMs"
> {
  /** `file[:export]`: an App, or another framework's app. */
  app: Reference;
  /** The server's working directory, which `app` is relative to. */
  cwd?: string;
  /** Added to this process's environment. */
  env?: Readonly<Record<string, string | undefined>>;
  /** Default: 0, so that the server takes a free one itself. */
  port?: number;
  /** Pass what the server prints on to this process's own streams. Default: false. */
  echo?: boolean;
}

export const LIVE_OPTION_NAMES = [
  "app",
  "cwd",
  "env",
  "port",
  "echo",
  "startupTimeoutMs",
  "shutdownTimeoutMs",
];

/** A broken connection is seen a little before the exit that caused it. */
const EXIT_NOTICE_MS = 400;

/** An app that listens on loopback in a process of its own, which never outlives this one. */
export class LiveServer implements AsyncDisposable {
  /** With no trailing slash: `http://127.0.0.1:41234`. */
  readonly url: string;
  readonly pid: number;

  readonly #process: Subprocess;
  readonly #shutdownTimeoutMs: number;
  #isDeathKnown = false;
  #closed: Promise<void> | undefined;

  /** How the server died, if it has. For the clients' errors. */
  static async fateOf(server: LiveServer): Promise<string | undefined> {
    const { ended } = server.#process;
    if (!(await settlesWithin(EXIT_NOTICE_MS, ended))) return undefined;
    server.#isDeathKnown = true;
    return (await ended).account;
  }

  /** The OpenAPI document of an App. For `checkContract`. */
  static documentOf(server: LiveServer): Promise<object | null> {
    server.#process.send("describe");
    return server.#process.report(
      "alidade:document",
      DEFAULT_STARTUP_TIMEOUT_MS,
      "the OpenAPI document",
    );
  }

  constructor(url: string, process: Subprocess, shutdownTimeoutMs: number) {
    this.url = url;
    this.pid = process.pid;
    this.#process = process;
    this.#shutdownTimeoutMs = shutdownTimeoutMs;
  }

  /** The last 100,000 characters that it printed, on stdout and stderr. */
  get output(): string {
    return this.#process.output;
  }

  /** Runs shutdown, and waits for the process to end. Rejects if it crashed and nobody was told. */
  close(): Promise<void> {
    return this.#closed?.catch(() => {}) ?? (this.#closed = this.#stop());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #stop(): Promise<void> {
    const subprocess = this.#process;
    subprocess.send("stop");
    if (!(await subprocess.within(this.#shutdownTimeoutMs, subprocess.ended))) {
      await subprocess.kill();
      throw timedOut(this.#shutdownTimeoutMs, "the live server to shut down", subprocess.lastWords);
    }
    const { isClean, account } = await subprocess.ended;
    if (!isClean && !this.#isDeathKnown) throw new ConnectionError(account);
  }
}

/** Starts an app in a subprocess, and settles once it listens. */
export async function startLiveServer(options: LiveServerOptions): Promise<LiveServer> {
  checkOptions("A live server", options, LIVE_OPTION_NAMES);
  const { app, port = 0, echo = false, startupTimeoutMs = DEFAULT_STARTUP_TIMEOUT_MS } = options;
  const reference = liveReference(app);
  const cwd = resolve(options.cwd ?? "");
  if (!existsSync(cwd)) throw new TypeError(`"cwd" is ${cwd}, which does not exist`);

  const subprocess = new Subprocess(
    { app: reference, port, parent: process.pid },
    { cwd, env: { ...process.env, ...options.env }, echo },
  );
  const url = await subprocess.report("alidade:url", startupTimeoutMs, `${reference} to listen`);
  const { shutdownTimeoutMs = DEFAULT_SHUTDOWN_TIMEOUT_MS } = options;
  return new LiveServer(url, subprocess, shutdownTimeoutMs);
}

export function liveReference(app: unknown): string {
  if (isReference(app)) return textOfReference(app);
  throw new TypeError(`A live server loads its own app. Name it: { app: "./app.ts:app" }.`);
}
