import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, vi } from "vitest";
import { bundle } from "../../scripts/bundle.js";

export const MODULES = dirname(dirname(createRequire(import.meta.url).resolve("zod/package.json")));

export const eventually = <T>(check: () => T) =>
  vi.waitFor(check, { timeout: 25_000, interval: 50 });

/** Builds the package for one test file, apart from `dist`. Gives the way to make a user's project. */
export function builtPackage() {
  const root = realpathSync(mkdtempSync(join(tmpdir(), "alidade-")));
  const built = join(root, "alidade");
  beforeAll(async () => {
    await bundle(join(built, "dist"));
    copyFileSync("package.json", join(built, "package.json"));
    symlinkSync(MODULES, join(root, "node_modules"));
  });
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  return (files: Record<string, string>) => new Project(mkdtempSync(join(root, "p")), built, files);
}

class Project {
  readonly folder: string;
  readonly bin: string;
  /** With no export condition, and a place of its own for the sockets of `--inspect`. */
  readonly env: Record<string, string | undefined>;

  constructor(folder: string, built: string, files: Record<string, string>) {
    this.folder = folder;
    this.bin = join(built, "dist/cli/bin.js");
    this.env = { PATH: process.env.PATH, LANG: "C.UTF-8", XDG_RUNTIME_DIR: folder };
    mkdirSync(join(folder, "node_modules"));
    symlinkSync(built, join(folder, "node_modules/alidade"));
    this.write({ "package.json": '{ "type": "module" }', ...files });
  }

  write(files: Record<string, string>) {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(this.folder, name)), { recursive: true });
      writeFileSync(join(this.folder, name), text);
    }
  }

  /** Starts `alidade`, in a process group that is ended with the test. */
  start(...args: string[]) {
    const options = { cwd: this.folder, env: this.env, detached: true };
    const child = spawn(process.execPath, [this.bin, ...args], options);
    const output = { stdout: "", stderr: "" };
    child.stdout.on("data", (chunk) => (output.stdout += chunk));
    child.stderr.on("data", (chunk) => (output.stderr += chunk));
    let isRunning = true;
    const ended = once(child, "close").then(([code]) => {
      isRunning = false;
      return { code, ...output };
    });
    onTestFinished(() => {
      if (isRunning) process.kill(-child.pid!, "SIGKILL");
    });
    return { child, output, ended };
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

/** The source of an app with these routes, and perhaps other options. */
export function appWith(routes: string, options = "") {
  return `import { App, get, post } from "alidade";
export const app = new App({ routes: [${routes}], ${options} });`;
}
