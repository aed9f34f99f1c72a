import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished, vi } from "vitest";
import { main } from "../../cli/main.ts";
import { inThisProcess } from "./in-process.ts";
import { BIN, buildCode, MODULES, PACKAGE, SHORT_LIVED, WORKSPACE } from "./package.ts";

type Files = Record<string, string | Uint8Array>;

/** Above all, without the export condition that gives the source. */
const BARE_ENV = { PATH: process.env.PATH, TMPDIR: tmpdir(), LANG: "C.UTF-8" };

export const eventually = <T>(check: () => T) =>
  vi.waitFor(check, { timeout: 25_000, interval: 20 });

/** A user's project with these files, in a folder whose name has a space and is not ASCII. */
export function project(files: Files = {}) {
  const folder = mkdtempSync(join(WORKSPACE, "mÿ app "));
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(PACKAGE, join(folder, "node_modules/alidade"));
  // A place of its own for sockets, whose paths must be short.
  const XDG_RUNTIME_DIR = mkdtempSync(join(tmpdir(), "r"));
  const made = new Project(folder, { ...BARE_ENV, XDG_RUNTIME_DIR });
  made.write({ "package.json": '{ "type": "module" }', ...files });
  return made;
}

/** Its commands run in this process. */
export class Project {
  readonly folder: string;
  readonly env: NodeJS.ProcessEnv;

  constructor(folder: string, env: NodeJS.ProcessEnv = { ...BARE_ENV }) {
    this.folder = folder;
    this.env = env;
  }

  /** The same project, with each command a process of the built binary. */
  async built() {
    await buildCode();
    return new BuiltProject(this.folder, this.env);
  }

  write(files: Files) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(this.folder, name)), { recursive: true });
      writeFileSync(join(this.folder, name), content);
    }
  }

  read(name: string) {
    return readFileSync(join(this.folder, name), "utf8");
  }

  /** Starts `alidade`, which is ended with the test. */
  start(...args: string[]) {
    const started = inThisProcess({ folder: this.folder, env: this.env, args }, () => main(args));
    onTestFinished(async () => {
      started.kill("SIGTERM");
      await started.ended;
    });
    return started;
  }

  run(...args: string[]) {
    return this.start(...args).ended;
  }

  async serve(...args: string[]) {
    const started = this.start("run", "--port", "0", ...args);
    const { output } = started;
    await eventually(() => expect(output.stdout + output.stderr).toContain("Listening on"));
    return { ...started, url: /Listening on (\S+)/.exec(output.stdout)![1]! };
  }
}

class BuiltProject extends Project {
  override start(...args: string[]) {
    return this.node(BIN, ...args);
  }

  /** Starts any program in the folder, in a process group that is ended with the test. */
  spawn(program: string, ...args: string[]) {
    const child = spawn(program, args, { cwd: this.folder, env: this.env, detached: true });
    const output = { stdout: "", stderr: "" };
    child.stdout.setEncoding("utf8").on("data", (text) => (output.stdout += text));
    child.stderr.setEncoding("utf8").on("data", (text) => (output.stderr += text));
    let isRunning = true;
    const ended = once(child, "close").then(([code]) => {
      isRunning = false;
      return { code, ...output };
    });
    onTestFinished(() => {
      if (isRunning) process.kill(-child.pid!, "SIGKILL");
    });
    const kill = (signal: NodeJS.Signals) => void child.kill(signal);
    return { output, ended, kill };
  }

  node(...args: string[]) {
    return this.spawn(process.execPath, ...SHORT_LIVED, ...args);
  }

  vitest(...args: string[]) {
    return this.node(join(MODULES, "vitest/vitest.mjs"), "run", ...args).ended;
  }
}

/** The source of an app with these routes, and perhaps other options. */
export function appWith(routes: string, options = "") {
  return `import { App, get, post } from "alidade";
export const app = new App({ routes: [${routes}], ${options} });`;
}
