import { spawn, type ChildProcess, type SpawnOptions } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { delimiter, join } from "node:path";

/** Finds a program. A missing one is a skip, with a note; under CI it is a failure. */
export function findProgram(name: string, alsoIn: string[] = []) {
  const folders = [...(process.env.PATH ?? "").split(delimiter), ...alsoIn];
  const path = folders.map((folder) => join(folder, name)).find((file) => existsSync(file));
  if (path) return path;
  if (process.env.CI === "true") throw new Error(`${name} is not installed, and CI skips nothing`);
  process.stderr.write(`Skipping the tests that need ${name}, which is not installed.\n`);
  return undefined;
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

interface Recipe {
  program: string;
  args: (port: number) => string[];
  /** What the server prints once it takes connections. */
  ready: RegExp;
  stopSignal?: NodeJS.Signals;
  /** For the last stop: it lets clients that are hanging up finish doing so. */
  gentleSignal?: NodeJS.Signals;
  options?: SpawnOptions;
  cleanUp?: () => Promise<void>;
}

/** A throwaway server on a free loopback port. It can be stopped, and started again on that port. */
export class Service {
  port = 0;
  #recipe: Recipe;
  #child: ChildProcess | undefined;

  constructor(recipe: Recipe) {
    this.#recipe = recipe;
  }

  async start() {
    const { program, args, ready, options } = this.#recipe;
    this.port ||= await freePort();
    const child = (this.#child = spawn(program, args(this.port), { ...options, stdio: "pipe" }));
    await new Promise<void>((resolve, reject) => {
      let output: string | undefined = "";
      const listen = (chunk: Buffer) => {
        if (output === undefined || !ready.test((output += chunk.toString()))) return;
        output = undefined;
        resolve();
      };
      child.stdout.on("data", listen);
      child.stderr.on("data", listen);
      child.on("error", reject).on("close", () => reject(new Error(`${program}: ${output}`)));
    });
    return this;
  }

  /** Keeps the connections open and answers nothing, as a network that drops packets does. */
  freeze() {
    this.#child?.kill("SIGSTOP");
  }

  thaw() {
    this.#child?.kill("SIGCONT");
  }

  async stop(signal = this.#recipe.stopSignal ?? "SIGKILL") {
    const child = this.#child;
    this.#child = undefined;
    if (!child || child.exitCode !== null) return;
    child.kill(signal);
    const impatience = setTimeout(() => child.kill(this.#recipe.stopSignal ?? "SIGKILL"), 3000);
    await once(child, "exit");
    clearTimeout(impatience);
  }

  async [Symbol.asyncDispose]() {
    await this.stop(this.#recipe.gentleSignal);
    await this.#recipe.cleanUp?.();
  }
}
