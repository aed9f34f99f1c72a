import { randomUUID } from "node:crypto";
import { mkdir, readdir, rename, rm, rmdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { performance } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { unlessMissing } from "./missing.ts";

/** How long a claim may stand before its owner is taken for dead. */
const PATIENCE_MS = 1000;

/**
 * The sole right to change one file, among all processes.
 *
 * A claim is a folder `<file>.lock/<random name>`, and holds when it is alone there. Every change is
 * a rename out of or into that folder. Removing the folder of a process that was only slow, and not
 * dead, is therefore safe: its rename fails, and it starts again.
 */
export class Claim {
  readonly #file: string;
  readonly #folder: string;

  private constructor(file: string) {
    this.#file = file;
    this.#folder = join(`${file}.lock`, randomUUID());
  }

  static async on(file: string): Promise<Claim> {
    const firstSeen = new Map<string, number>();
    for (let round = 1; ; round++) {
      const claim = new Claim(file);
      const rivals = await claim.#stake();
      if (rivals?.length === 0) return claim;
      await claim.release();
      for (const rival of rivals ?? []) {
        const since = firstSeen.get(rival) ?? performance.now();
        firstSeen.set(rival, since);
        if (performance.now() - since > PATIENCE_MS) await removeFolder(rival);
      }
      await sleep(Math.random() * Math.min(2 * round, 50));
    }
  }

  /** False if the claim was lost. Readers see the old bytes or the new, never a part. */
  async replace(bytes: Uint8Array): Promise<boolean> {
    const draft = join(this.#folder, "new");
    const written = writeFile(draft, bytes, { mode: 0o600 }).then(() => rename(draft, this.#file));
    return succeeded(written);
  }

  /** False if the claim was lost, or there is no such file. */
  remove(): Promise<boolean> {
    return succeeded(rename(this.#file, join(this.#folder, "old")));
  }

  async release(): Promise<void> {
    await rmdir(this.#folder).catch(() => removeFolder(this.#folder));
    // This fails, as it should, while somebody else has a claim in it.
    await rmdir(dirname(this.#folder)).catch(() => {});
  }

  /** The other claims, or `undefined` if the lock's folder was tidied away meanwhile. */
  async #stake(): Promise<string[] | undefined> {
    const lock = dirname(this.#folder);
    await makeLockFolder(lock);
    const staked = mkdir(this.#folder, { mode: 0o700 }).then(() => readdir(lock));
    const names = await unlessMissing(staked);
    return names?.map((name) => join(lock, name)).filter((path) => path !== this.#folder);
  }
}

/** A recursive `mkdir` fails with ENOTDIR if a rival removes the folder while it looks at it. */
async function makeLockFolder(lock: string): Promise<void> {
  try {
    await mkdir(lock, { mode: 0o700 });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "EEXIST") return;
    if (code !== "ENOENT") throw error;
    await mkdir(dirname(lock), { recursive: true, mode: 0o700 });
    await makeLockFolder(lock);
  }
}

async function succeeded(operation: Promise<void>): Promise<boolean> {
  return (await unlessMissing(operation.then(() => true))) ?? false;
}

function removeFolder(path: string): Promise<void> {
  return rm(path, { recursive: true, force: true, maxRetries: 3, retryDelay: 5 });
}
