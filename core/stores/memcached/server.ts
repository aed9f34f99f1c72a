import type { MemcacheNode } from "memcache";
import { ConfigurationError } from "../../configuration-error.ts";
import { requirePeer } from "../../optional-peer.ts";
import { Link } from "../link.ts";

const IDLE_MS = 60_000;

/**
 * The few commands that the store needs, on one server. It uses the library's single connection and
 * not its client, which reports a server that is down as a missing key.
 */
export class MemcachedServer {
  readonly address: string;
  readonly #link: Link<MemcacheNode>;

  constructor(address: string, timeoutMs: number) {
    const [, ipv6, name, port = "11211"] =
      /^(?:memcached?:\/\/)?(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d+))?\/?$/i.exec(address) ?? [];
    const host = ipv6 ?? name;
    if (!host || Number(port) > 65_535)
      throw new ConfigurationError('MemcachedStore needs an address like "host:11211"');
    const memcache = requirePeer<typeof import("memcache")>("memcache", "MemcachedStore");
    this.address = `${host}:${port}`;
    this.#link = new Link((onLost) => {
      const node = memcache.createNode(host, Number(port), { timeout: IDLE_MS });
      for (const event of ["error", "timeout", "close"]) node.on(event, onLost);
      return { ready: node.connect().then(() => node), destroy: () => void node.disconnect() };
    }, timeoutMs);
  }

  async get(name: string): Promise<string | undefined> {
    const values = await this.#link.use((node) =>
      node.command(`get ${name}`, { isMultiline: true }),
    );
    return (values as string[] | undefined)?.[0];
  }

  /** A number that changes with each write of the item, or `undefined` if there is none. */
  async version(name: string): Promise<string | undefined> {
    const version = /^HD c(\d+)/.exec(await this.#send(`mg ${name} c`))?.[1];
    if (version === "0") throw new Error("the server runs with -C, and so cannot write atomically");
    return version;
  }

  /** Writes ASCII text if the item is still at `version` (`undefined`: still missing). */
  async put(name: string, text: string, expiry: number, version?: string): Promise<boolean> {
    const item = `${name} 0 ${expiry} ${text.length}`;
    const command = version === undefined ? `add ${item}` : `cas ${item} ${version}`;
    return (await this.#send(`${command}\r\n${text}`)) === "STORED";
  }

  /** Removes the item; with a `version`, only if it is still at it. */
  async remove(name: string, version?: string): Promise<boolean> {
    return (await this.#send(version ? `md ${name} C${version}` : `md ${name}`)) !== "EX";
  }

  close(): Promise<void> {
    return this.#link.close();
  }

  async #send(command: string): Promise<string> {
    try {
      return String(await this.#link.use((node) => node.command(command)));
    } catch (error) {
      if (!String(error).includes("too large")) throw error;
      throw new RangeError("The value is larger than this memcached server's item size limit");
    }
  }
}
