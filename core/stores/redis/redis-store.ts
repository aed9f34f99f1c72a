import type { Redis } from "ioredis";
import { refuseUnknownOptions } from "../../options.ts";
import { timeoutOf, type RemoteStoreOptions } from "../deadline.ts";
import { DrivenStore } from "../driven-store.ts";
import { idOf, type Address, type Driver, type PageRequest } from "../driver.ts";
import { checkFormat } from "../format.ts";
import type { StoreKeysPage } from "../store.ts";
import { linkToClient, linkToUrl, type RedisLink } from "./connect.ts";
import { type Cursor, parseCursor } from "./cursor.ts";

export interface RedisStoreOptions extends RemoteStoreOptions {}

/** A store on Redis, given a URL or an ioredis client. It never closes a client of yours. */
export class RedisStore extends DrivenStore {
  constructor(server: string | Redis, options: RedisStoreOptions = {}) {
    refuseUnknownOptions("RedisStore", options, ["timeoutMs"]);
    const timeoutMs = timeoutOf(options);
    const isUrl = typeof server === "string";
    super(new RedisDriver(isUrl ? linkToUrl(server, timeoutMs) : linkToClient(server, timeoutMs)));
  }
}

const FORMAT = 1;
/** Values are stored bare, so the format's version is in the key. */
const ROOT = `alidade:${FORMAT}`;
/** A release that moves the data to another format sets this, or its keys would just seem missing. */
const FORMAT_KEY = "alidade:format";

const GET_AND_RENEW = `
  if redis.call("PTTL", KEYS[1]) > 0 then redis.call("PEXPIRE", KEYS[1], ARGV[1]) end
  return redis.call("GET", KEYS[1])`;

// The sum goes back as text, because clients round integer replies that are near 2^53.
const INCREMENT = `
  local present = redis.call("GET", KEYS[1])
  local count = tonumber(present or 0)
  if not count or math.max(math.abs(count), math.abs(count + ARGV[1])) >= 2^53 then return false end
  if present and present ~= "0" and not present:match("^%-?[1-9]%d*$") then return false end
  redis.call("INCRBY", KEYS[1], ARGV[1])
  if not present and ARGV[2] ~= "" then redis.call("PEXPIRE", KEYS[1], ARGV[2]) end
  return redis.call("GET", KEYS[1])`;

/** `SCAN` visits every key of the database, so a small namespace takes several to fill a page. */
const SCANS_PER_PAGE = 100;

class RedisDriver implements Driver {
  readonly kind = "redis";
  readonly #link: RedisLink;
  readonly #formatChecks = new WeakMap<Redis, Promise<void>>();

  constructor(link: RedisLink) {
    this.#link = link;
  }

  async get(at: Address, { renewMs }: { renewMs?: number }): Promise<Buffer | undefined> {
    const value = await this.#use((redis) =>
      renewMs === undefined
        ? redis.getBuffer(nameOf(at))
        : redis.callBuffer("eval", GET_AND_RENEW, 1, nameOf(at), renewMs),
    );
    return Buffer.isBuffer(value) ? value : undefined;
  }

  async set(at: Address, value: Buffer, lifeMs: number | undefined): Promise<void> {
    const name = nameOf(at);
    await this.#use((redis) =>
      lifeMs === undefined ? redis.set(name, value) : redis.set(name, value, "PX", lifeMs),
    );
  }

  async delete(at: Address): Promise<void> {
    await this.#use((redis) => redis.unlink(nameOf(at)));
  }

  async remainingMs(at: Address): Promise<number | undefined> {
    const remaining = Number(await this.#use((redis) => redis.pttl(nameOf(at))));
    if (remaining === -2) return undefined;
    return remaining === -1 ? Infinity : remaining;
  }

  async increment(
    at: Address,
    by: number,
    lifeMs: number | undefined,
  ): Promise<number | undefined> {
    const sum = await this.#use((redis) => redis.eval(INCREMENT, 1, nameOf(at), by, lifeMs ?? ""));
    return typeof sum === "string" ? Number(sum) : undefined;
  }

  async deleteAll(space: string): Promise<void> {
    let cursor = "0";
    do {
      const found = await this.#scan(ROOT + space, "[:/]*", cursor, 1000);
      if (found.names.length > 0) await this.#use((redis) => redis.unlink(found.names));
      cursor = found.cursor;
    } while (cursor !== "0");
  }

  async keys(space: string, { prefix, limit, cursor }: PageRequest): Promise<StoreKeysPage> {
    let [position, keys]: Cursor = cursor === undefined ? ["0", []] : parseCursor(cursor);
    const start = nameOf({ space, key: "" });
    for (let round = 0; position && keys.length < limit && round < SCANS_PER_PAGE; round++) {
      const found = await this.#scan(start + prefix, "*", position, Math.max(limit, 100));
      keys = keys.concat(found.names.map((name) => name.slice(start.length)));
      position = found.cursor === "0" ? null : found.cursor;
    }
    const rest = keys.splice(limit);
    return position || rest.length > 0
      ? { keys, cursor: JSON.stringify([position, rest]) }
      : { keys };
  }

  close(): Promise<void> {
    return this.#link.close();
  }

  async #use<T>(action: (redis: Redis) => Promise<T>): Promise<T> {
    try {
      return await this.#link.use((redis) =>
        this.#checkFormatOnce(redis).then(() => action(redis)),
      );
    } catch (error) {
      // ioredis attaches the command's keys and values, which must not reach a log.
      if (error instanceof Error) Reflect.deleteProperty(error, "command");
      throw error;
    }
  }

  #checkFormatOnce(redis: Redis): Promise<void> {
    let check = this.#formatChecks.get(redis);
    if (!check) {
      check = redis.get(FORMAT_KEY).then((found) => checkFormat(found ?? FORMAT, FORMAT));
      check.catch(() => this.#formatChecks.delete(redis));
      this.#formatChecks.set(redis, check);
    }
    return check;
  }

  #scan(start: string, glob: string, cursor: string, count: number) {
    return this.#use(async (redis) => {
      // ioredis puts a client's `keyPrefix` on keys, but not on patterns or on what they find.
      const { keyPrefix = "" } = redis.options;
      const pattern = (keyPrefix + start).replace(/[\\*?[\]]/g, "\\$&") + glob;
      const [next, names] = await redis.scan(cursor, "MATCH", pattern, "COUNT", count);
      return { cursor: next, names: names.map((name) => name.slice(keyPrefix.length)) };
    });
  }
}

function nameOf(at: Address): string {
  return ROOT + idOf(at);
}
