import cluster, { type Worker } from "node:cluster";
import { Console } from "node:console";
import { createRequire } from "node:module";
import { vi } from "vitest";
import { BIN, SHORT_LIVED } from "./package.ts";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

interface Setting {
  folder: string;
  env: NodeJS.ProcessEnv;
  args: readonly string[];
}

/**
 * Lends this process to one command, which is far quicker than starting one, and counts towards
 * coverage. Any process that the command starts is the built binary. A second command may run within
 * the first, but must not outlast it.
 */
export function inThisProcess(setting: Setting, command: () => Promise<unknown>) {
  const output = { stdout: "", stderr: "" };
  const ours = new Set(SIGNALS.flatMap((name) => process.listeners(name)));
  const listenersTo = (name: NodeJS.Signals) =>
    process.listeners(name).filter((listener) => !ours.has(listener));
  const undoings = [enter(setting), capture(output), adoptWorkers(setting), withoutTsx()];

  const ended = command()
    .then(() => ({ code: process.exitCode ?? 0, ...output }))
    .finally(() => {
      for (const name of SIGNALS) listenersTo(name).forEach((each) => process.off(name, each));
      for (const undo of undoings) undo();
    });
  const kill = (name: NodeJS.Signals) => listenersTo(name).forEach((listener) => listener(name));
  return { output, ended, kill };
}

function enter({ folder, env, args }: Setting) {
  const { env: ownEnv, argv, execArgv, exitCode } = process;
  const cwd = process.cwd();
  Object.assign(process, {
    env: { ...env },
    argv: [process.execPath, BIN, ...args],
    execArgv: SHORT_LIVED,
  });
  process.chdir(folder);
  return () => {
    process.chdir(cwd);
    Object.assign(process, { env: ownEnv, argv, execArgv, exitCode });
  };
}

function capture(output: { stdout: string; stderr: string }) {
  const { console } = globalThis;
  const streams = (["stdout", "stderr"] as const).map((name) => {
    const write = Reflect.get(process[name], "write");
    process[name].write = (chunk) => Boolean((output[name] += Buffer.from(chunk).toString()));
    return [process[name], { write }] as const;
  });
  globalThis.console = new Console(process.stdout, process.stderr);
  return () => {
    globalThis.console = console;
    for (const [stream, original] of streams) Object.assign(stream, original);
  };
}

function adoptWorkers({ args }: Setting) {
  const relay = ({ process: { stdout, stderr } }: Worker) => {
    stdout?.on("data", (chunk) => process.stdout.write(chunk));
    stderr?.on("data", (chunk) => process.stderr.write(chunk));
  };
  const { settings } = cluster;
  cluster.setupPrimary({ exec: BIN, args: [...args], execArgv: SHORT_LIVED, silent: true });
  cluster.on("fork", relay);
  return () => cluster.off("fork", relay).setupPrimary(settings);
}

/** Vitest compiles the app here, and tsx's hooks could not be taken off for the next test file. */
function withoutTsx() {
  const { extensions } = createRequire(import.meta.url);
  const native = extensions[".js"];
  for (const api of ["tsx/esm/api", "tsx/cjs/api"]) vi.doMock(api, () => ({ register() {} }));
  return () => {
    extensions[".js"] = native;
    delete extensions[".ts"];
  };
}
