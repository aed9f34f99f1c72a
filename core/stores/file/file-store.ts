import { existsSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import pLimit from "p-limit";
import { ConfigurationError } from "../../configuration-error.ts";
import { digest } from "../digest.ts";
import { DrivenStore } from "../driven-store.ts";
import type { Address, Entry, PageRequest } from "../driver.ts";
import { EntryDriver, live, type Change } from "../entry-driver.ts";
import { FormatError } from "../format.ts";
import { SortedScan } from "../sorted-scan.ts";
import type { StoreKeysPage } from "../store.ts";
import { Claim } from "./claim.ts";
import { encodeEntry, readEntry } from "./entry-file.ts";
import { unlessMissing } from "./missing.ts";

/** A store with one file per key, which several processes may share. The folder is made when needed. */
export class FileStore extends DrivenStore {
  constructor(directory: string | URL) {
    if (!(directory instanceof URL) && (typeof directory !== "string" || !directory)) {
      throw new ConfigurationError('FileStore needs a directory: new FileStore("data/sessions")');
    }
    super(new FileDriver(directory instanceof URL ? fileURLToPath(directory) : resolve(directory)));
  }
}

// Only what bears these names is ever removed, so the folder may hold other things too.
const ENTRY_FILE = /^[\da-f]{64}\.entry$/;
const ENTRY_OR_LOCK = /^([\da-f]{64}\.entry)(\.lock)?$/;
const SPACE_FOLDER = /^[\w-]*\.[\da-f]{32}$/;

class FileDriver extends EntryDriver {
  readonly kind = "file";
  readonly #root: string;
  readonly #scan = new SortedScan();
  // Bounds on open files. Reads have their own, so that they never wait for a lock.
  readonly #reading = pLimit(32);
  readonly #writing = pLimit(32);

  constructor(root: string) {
    super();
    this.#root = root;
  }

  deleteAll(space: string): Promise<void> {
    return this.#prune(this.#folderOf(space), async () => false);
  }

  deleteExpired(space: string): Promise<void> {
    return this.#prune(this.#folderOf(space), isWorthKeeping);
  }

  async keys(space: string, request: PageRequest): Promise<StoreKeysPage> {
    const folder = this.#folderOf(space);
    const { names, ...rest } = await this.#scan.page(folder, request, async () =>
      (await namesIn(folder)).filter((name) => ENTRY_FILE.test(name)),
    );
    const found = await this.#reading.map(names, async (name) => {
      return live(await readEntry(join(folder, name)))?.key;
    });
    const keys = found.filter((key): key is string => key?.startsWith(request.prefix) === true);
    return { keys, ...rest };
  }

  protected read(at: Address): Promise<Entry | undefined> {
    return this.#reading(readEntry, this.#fileOf(at));
  }

  protected tryChange(at: Address, change: Change): Promise<boolean> {
    const file = this.#fileOf(at);
    return this.#holding(file, async (claim) => {
      const stored = await readEntry(file);
      const next = change(stored);
      if (!next) return (await claim.remove()) || !existsSync(file);
      return next === stored || claim.replace(encodeEntry(at.key, next));
    });
  }

  /** Removes the entries that are not to be kept, and the locks that dead processes left behind. */
  async #prune(folder: string, keep: (file: string) => Promise<boolean>): Promise<void> {
    const names = await namesIn(folder);
    const visits = names.map(async (name) => {
      const [, entryName, lock] = ENTRY_OR_LOCK.exec(name) ?? [];
      if (!entryName) return;
      const file = join(folder, entryName);
      if (!lock && (await this.#reading(keep, file))) return;
      const tryRemove = async (claim: Claim) =>
        (await keep(file)) || (await claim.remove()) || !existsSync(file);
      while (!(await this.#holding(file, tryRemove)));
    });
    await Promise.all(visits);
    for (const name of names) {
      if (SPACE_FOLDER.test(name)) await this.#prune(join(folder, name), keep);
    }
  }

  #holding(file: string, action: (claim: Claim) => Promise<boolean>): Promise<boolean> {
    return this.#writing(async () => {
      const claim = await Claim.on(file);
      return action(claim).finally(() => claim.release());
    });
  }

  /** Names are hashed: none can climb out, be too long, or meet another that differs only in case. */
  #fileOf({ space, key }: Address): string {
    return join(this.#folderOf(space), `${digest(key)}.entry`);
  }

  #folderOf(space: string): string {
    const folderName = (name: string) =>
      `${name.replace(/[^\w-]/g, "_").slice(0, 32)}.${digest(name).slice(0, 32)}`;
    return join(this.#root, ...space.split("/").slice(1).map(folderName));
  }
}

/** Only a later release can tell when an entry in its format expires. */
async function isWorthKeeping(file: string): Promise<boolean> {
  try {
    return live(await readEntry(file)) !== undefined;
  } catch (error) {
    if (error instanceof FormatError) return true;
    throw error;
  }
}

async function namesIn(folder: string): Promise<string[]> {
  return (await unlessMissing(readdir(folder))) ?? [];
}
