import { randomUUID } from "node:crypto";
import { ConfigurationError } from "../../configuration-error.ts";
import { refuseUnknownOptions } from "../../options.ts";
import { timeoutOf, type RemoteStoreOptions } from "../deadline.ts";
import { digest } from "../digest.ts";
import { DrivenStore } from "../driven-store.ts";
import { idOf, type Address, type Entry } from "../driver.ts";
import { EntryDriver, type Change } from "../entry-driver.ts";
import { checkFormat } from "../format.ts";
import { MemcachedServer } from "./server.ts";

export interface MemcachedStoreOptions extends RemoteStoreOptions {}

/** A store on one or more memcached 1.6 servers, each `"host:port"`. It cannot list its keys. */
export class MemcachedStore extends DrivenStore {
  constructor(servers: string | readonly string[], options: MemcachedStoreOptions = {}) {
    refuseUnknownOptions("MemcachedStore", options, ["timeoutMs"]);
    const addresses = [servers].flat();
    if (addresses.length === 0) throw new ConfigurationError("MemcachedStore needs a server");
    super(new MemcachedDriver(addresses, timeoutOf(options)));
  }
}

const FORMAT = 1;

/**
 * Memcached cannot find a namespace's items, so each namespace has a random stamp that is part of
 * their names. Emptying it removes the stamp, and the server evicts the orphans in time.
 */
class MemcachedDriver extends EntryDriver {
  readonly kind = "memcached";
  override readonly timeoutMs: number;
  readonly #servers: MemcachedServer[];

  constructor(addresses: readonly string[], timeoutMs: number) {
    super();
    this.timeoutMs = timeoutMs;
    this.#servers = addresses.map((address) => new MemcachedServer(address, timeoutMs));
  }

  async deleteAll(space: string): Promise<void> {
    const name = stampName(space);
    await this.#serverOf(name).remove(name);
  }

  async close(): Promise<void> {
    await Promise.all(this.#servers.map((server) => server.close()));
  }

  protected async read(at: Address): Promise<Entry | undefined> {
    const name = await this.#nameOf(at);
    return decode(await this.#serverOf(name).get(name));
  }

  protected async tryChange(at: Address, change: Change): Promise<boolean> {
    const name = await this.#nameOf(at);
    const server = this.#serverOf(name);
    // The version is asked for first, so a write between the two makes ours fail, and not theirs.
    const [version, text] = await Promise.all([server.version(name), server.get(name)]);
    const stored = version === undefined ? undefined : decode(text);
    const next = change(stored);
    if (next === stored) return true;
    if (!next) return server.remove(name, version);
    return server.put(name, encode(next), serverExpiry(next.expiresAt), version);
  }

  async #nameOf(at: Address): Promise<string> {
    const spaces = at.space
      .split("/")
      .map((_, depth, names) => names.slice(0, depth + 1).join("/"));
    const stamps = await Promise.all(spaces.map((space) => this.#stampOf(space)));
    return `alidade:${digest(stamps.join() + idOf(at))}`;
  }

  async #stampOf(space: string): Promise<string> {
    const name = stampName(space);
    const server = this.#serverOf(name);
    for (;;) {
      const stamp = await server.get(name);
      if (stamp !== undefined) return stamp;
      await server.put(name, randomUUID(), 0);
    }
  }

  /** Rendezvous hashing: the order of the list does not matter, and a new server moves few items. */
  #serverOf(name: string): MemcachedServer {
    const weight = (server: MemcachedServer) => digest(server.address + name);
    return this.#servers.reduce((best, server) => (weight(server) > weight(best) ? server : best));
  }
}

function stampName(space: string): string {
  return `alidade:stamp:${digest(space)}`;
}

/** The library carries only text, and the server's clock only whole seconds. */
function encode({ value, expiresAt }: Entry): string {
  return `${FORMAT} ${expiresAt === Infinity ? "-" : expiresAt} ${value.toString("base64")}`;
}

function decode(text: string | undefined): Entry | undefined {
  if (text === undefined) return undefined;
  const [format, expiresAt, value = ""] = text.split(" ");
  checkFormat(format, FORMAT);
  return {
    value: Buffer.from(value, "base64"),
    expiresAt: expiresAt === "-" ? Infinity : Number(expiresAt),
  };
}

/** When the server may drop an item. It reads more than 30 days as a 32-bit date, and 0 as never. */
function serverExpiry(expiresAt: number): number {
  const seconds = Math.max(Math.ceil((expiresAt - Date.now()) / 1000), 0) + 2;
  if (seconds <= 30 * 86_400) return seconds;
  const date = Math.ceil(expiresAt / 1000) + 2;
  return date < 2 ** 31 ? date : 0;
}
