import { cpSync, mkdirSync, mkdtempSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, vi } from "vitest";
import * as launch from "../../../testing/transports/launch.ts";
import { buildCode, PACKAGE, WORKSPACE } from "../../cli/package.ts";

/** A copy of the apps, in a project that has the package installed. */
export const cwd = mkdtempSync(join(WORKSPACE, "apps"));
cpSync(join(import.meta.dirname, "apps"), cwd, { recursive: true });
writeFileSync(join(cwd, "package.json"), '{ "type": "module" }');
mkdirSync(join(cwd, "node_modules"));
symlinkSync(PACKAGE, join(cwd, "node_modules/alidade"));

/** Has this file's threads and subprocesses run the build, which loads in a fraction of the time. */
export function childrenOnTheBuild() {
  beforeAll(async () => {
    await buildCode();
    const built = (name) => pathToFileURL(join(PACKAGE, `dist/testing/transports/${name}.js`)).href;
    const spies = [
      vi.spyOn(launch, "entryUrl").mockImplementation(built),
      vi.spyOn(launch, "nodeFlags").mockReturnValue([]),
    ];
    vi.stubEnv("NODE_OPTIONS", "");
    return () => spies.forEach((spy) => spy.mockRestore());
  });
}

/** A file that the app in another thread or process writes its lifecycle to. */
export function lifecycleLog() {
  const folder = mkdtempSync(join(tmpdir(), "alidade-"));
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
