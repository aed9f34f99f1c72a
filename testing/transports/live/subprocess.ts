import { type ChildProcess, spawn } from "node:child_process";
import type { Socket } from "node:net";
import { fileURLToPath } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { settlesWithin } from "../../../core/timers.ts";
import { ConnectionError, timedOut } from "../../client/errors.ts";
import { BOOT, entryUrl, nodeFlags } from "../launch.ts";
import type { Command, Order, Reports } from "./messages.ts";

const KEPT_CHARACTERS = 100_000;
const SHOWN_CHARACTERS = 4000;
/** A process that the server started may hold its pipes open long after it has gone. */
const LAST_OUTPUT_MS = 200;

export interface SubprocessOptions {
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
  readonly echo: boolean;
}

/** A live server's process. Its pipes are always drained, and it keeps nothing else alive. */
export class Subprocess {
  /** Settles when it has ended and its output is in, with how it ended. Never rejects. */
  readonly ended: Promise<{ isClean: boolean; account: string }>;
  /** The end of what it has printed on both streams. */
  output = "";

  readonly #child: ChildProcess;
  #stderr = "";

  constructor(order: Order, { cwd, env, echo }: SubprocessOptions) {
    const args = [fileURLToPath(BOOT), JSON.stringify(order), entryUrl("live/child")];
    const child = spawn(process.execPath, [...nodeFlags(), ...args], {
      cwd,
      env,
      stdio: ["ignore", "pipe", "pipe", "ipc"],
    });
    this.#child = child;
    for (const name of ["stdout", "stderr"] as const) this.#drain(name, echo);
    this.ended = this.#ending();
    child.channel?.unref();
  }

  get pid(): number {
    return this.#child.pid ?? 0;
  }

  /** The end of its stderr, to close an error's message with. */
  get lastWords(): string {
    const text = stripVTControlCharacters(this.#stderr).trim();
    return text ? `Its stderr:\n\n${text}` : "Its stderr is empty.";
  }

  /** A message, not a signal: Windows has no signal that lets a process shut down. */
  send(command: Command): void {
    this.#child.send(command, () => {});
  }

  /** Its next report of this kind. It is an error if it ends first, or takes over `ms`. */
  async report<Key extends keyof Reports>(key: Key, ms: number, awaited: string) {
    const reported = new Promise<Reports[Key]>((resolve, reject) => {
      const hear = (message: Reports) => {
        if (!(key in Object(message))) return;
        this.#child.off("message", hear);
        resolve(message[key]);
      };
      this.#child.on("message", hear);
      void this.ended.then(({ account }) => reject(new ConnectionError(account)));
    });
    if (await this.within(ms, reported)) return reported;
    await this.kill();
    throw timedOut(ms, awaited, this.lastWords);
  }

  /** Whether `promise` settles in time. Only during such a wait does the child keep this process alive. */
  async within(ms: number, promise: Promise<unknown>): Promise<boolean> {
    this.#child.ref();
    return settlesWithin(ms, promise).finally(() => this.#child.unref());
  }

  async kill(): Promise<void> {
    this.#child.kill("SIGKILL");
    await settlesWithin(5000, this.ended);
  }

  #drain(name: "stdout" | "stderr", echo: boolean): void {
    const pipe = this.#child[name] as Socket | null;
    pipe?.setEncoding("utf8").unref();
    pipe?.on("data", (text: string) => {
      if (echo) process[name].write(text);
      this.output = (this.output + text).slice(-KEPT_CHARACTERS);
      if (name === "stderr") this.#stderr = (this.#stderr + text).slice(-SHOWN_CHARACTERS);
    });
  }

  async #ending(): Subprocess["ended"] {
    const child = this.#child;
    const closed = new Promise((resolve) => child.once("close", resolve));
    const how = await new Promise<string>((resolve) => {
      child.on("error", (error) => resolve(`could not be started (${error.message})`));
      child.once("exit", (code, signal) =>
        resolve(signal ? `was killed by ${signal}` : `exited with code ${code}`),
      );
    });
    await settlesWithin(LAST_OUTPUT_MS, closed);
    return { isClean: child.exitCode === 0, account: `The live server ${how}. ${this.lastWords}` };
  }
}
