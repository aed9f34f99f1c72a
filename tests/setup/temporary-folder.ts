import { chmodSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/**
 * Gives the run a `tmpdir()` of its own, and removes it afterwards. That holds tsx's cache too,
 * which would otherwise grow with every run, and slow the start of every process that reads it.
 */
export default function useTemporaryFolder() {
  const outer = tmpdir();
  const folder = realpathSync(mkdtempSync(join(outer, "alidade-")));
  // PostgreSQL may run as another user.
  chmodSync(folder, 0o711);
  process.env.TMPDIR = folder;
  return () => {
    process.env.TMPDIR = outer;
    rmSync(folder, { recursive: true, force: true });
  };
}
