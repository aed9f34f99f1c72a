import { spawn } from "node:child_process";
import { once } from "node:events";
import { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { settlesWithin } from "../../core/timers.ts";
import { answerCalls, DisconnectedError, subjectOver } from "../../devtools/attach/calls.ts";
import { Logs } from "../../devtools/subject/logs.ts";
import type { Subject } from "../../devtools/subject/subject.ts";
import { complain } from "../output.ts";

const MARK = "ALIDADE_INSPECTED";
const CALLS_FD = 3;
const SHUTDOWN_MS = 5000;

/**
 * Runs this same command again for the app alone. Whatever the app prints, and however it prints
 * it, lands in a pipe; and if it hangs or crashes, the screen lives to say so.
 */
export async function inChild(use: (subject: Subject) => Promise<void>): Promise<void> {
  const child = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
    env: { ...process.env, [MARK]: "1" },
    stdio: ["ignore", "pipe", "pipe", "overlapped"],
  });
  const closed = once(child, "close");
  const logs = new Logs();
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding("utf8").on("data", logs.writer());
  }
  const calls = child.stdio[CALLS_FD] as Duplex;
  let failedToStart = false;
  try {
    await use(subjectOver(calls, { logs: async ({ after }) => logs.after(after) }));
  } catch (error) {
    if (!(error instanceof DisconnectedError)) throw error;
    failedToStart = true;
  } finally {
    calls.destroy();
    if (!(await settlesWithin(SHUTDOWN_MS, closed))) child.kill("SIGKILL");
  }
  if (!failedToStart && !child.exitCode) return;
  const last = logs.after(0).lines.slice(-40).join("\n");
  complain(last || "The app ended without a word.");
  process.exitCode = 2;
}

/** The mark is taken off, so that the app's own children are not taken for this one. */
export function isChild(): boolean {
  return process.env[MARK] !== undefined && delete process.env[MARK];
}

export function answerParent(subject: Subject): Promise<void> {
  return answerCalls(new Socket({ fd: CALLS_FD }), subject);
}
