import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

export const cwd = join(import.meta.dirname, "apps");

/** A file that the app in another thread or process writes its lifecycle to. */
export function lifecycleLog() {
  const folder = mkdtempSync(join(tmpdir(), "alidade-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const LOG = join(folder, "log");
  writeFileSync(LOG, "");
  return { env: { LOG }, lines: () => readFileSync(LOG, "utf8").split("\n").slice(0, -1) };
}

export function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // An orphan that nothing reaps stays behind as a zombie.
    return (
      process.platform !== "linux" || !readFileSync(`/proc/${pid}/stat`, "utf8").includes(") Z")
    );
  } catch {
    return false;
  }
}
