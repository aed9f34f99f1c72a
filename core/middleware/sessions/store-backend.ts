import { randomBytes } from "node:crypto";
import { refuseUnknownOptions } from "../../options.ts";
import { digest } from "../../stores/digest.ts";
import type { Store } from "../../stores/store.ts";
import type { SessionBackend, SessionContext, SessionData } from "./backend.ts";

const FORMAT = 1;

interface StoreSessionOptions {
  /** The store's name. Default: `sessions`. */
  store?: string;
  /** Count `maxAge` from the last request instead of the last change. Default: false. */
  renewOnAccess?: boolean;
}

/** Keeps sessions in one of the app's stores. The cookie holds only a random id. */
export class StoreSessionBackend implements SessionBackend {
  readonly store: string;
  readonly renewOnAccess: boolean;

  constructor(options: StoreSessionOptions = {}) {
    refuseUnknownOptions("StoreSessionBackend", options, ["store", "renewOnAccess"]);
    this.store = options.store ?? "sessions";
    this.renewOnAccess = options.renewOnAccess ?? false;
  }

  async load(
    id: string,
    { app, cookieName, maxAge }: SessionContext,
  ): Promise<SessionData | undefined> {
    if (!isSessionId(id)) return undefined;
    const renewFor = this.renewOnAccess ? maxAge : undefined;
    const stored = await app.stores.get(this.store).get(sessionKey(id), { renewFor });
    const record = stored && parse(stored.toString());
    // Two kinds of session may share a store, and a customer's id must not open the staff's.
    return record?.format === FORMAT && record.cookie === cookieName ? record.data : undefined;
  }

  async save(
    data: SessionData,
    known: string | undefined,
    { app, cookieName, maxAge }: SessionContext,
  ): Promise<string | undefined> {
    const store = app.stores.get(this.store);
    // A slow request must not bring back a session that a logout has ended.
    if (known && !(await store.exists(sessionKey(known)))) return undefined;
    const id = known ?? randomBytes(32).toString("hex");
    const record: SessionRecord = { format: FORMAT, cookie: cookieName, data };
    await store.set(sessionKey(id), JSON.stringify(record), { expiresIn: maxAge });
    return id;
  }

  delete(id: string, { app }: SessionContext): Promise<void> {
    return app.stores.get(this.store).delete(sessionKey(id));
  }
}

/** The shape of an id, and of its key too. */
export function isSessionId(text: string): boolean {
  return /^[\da-f]{64}$/.test(text);
}

/** Ends the session with this id or this key, and says whether there was one. */
export async function deleteSession(store: Store, idOrKey: string): Promise<boolean> {
  return (await deleteIfSession(store, sessionKey(idOrKey))) || deleteIfSession(store, idOrKey);
}

/** Ends every session and counts them. A store that cannot list its keys is emptied, uncounted. */
export async function clearSessions(store: Store): Promise<number | undefined> {
  if (!store.canListKeys) return store.deleteAll().then(() => undefined);
  let count = 0;
  let cursor;
  do {
    const page = await store.keys({ cursor, limit: 200 });
    const deleted = await Promise.all(page.keys.map((key) => deleteIfSession(store, key)));
    count += deleted.filter(Boolean).length;
    cursor = page.cursor;
  } while (cursor !== undefined);
  return count;
}

/** The store may hold other things too. */
async function deleteIfSession(store: Store, key: string): Promise<boolean> {
  const stored = isSessionId(key) && (await store.get(key));
  if (!stored || parse(stored.toString())?.cookie === undefined) return false;
  await store.delete(key);
  return true;
}

/** Whoever reads the store, or a backup of it, learns no id to log in with. */
function sessionKey(id: string): string {
  return digest(id);
}

interface SessionRecord {
  format: number;
  cookie: string;
  data: SessionData;
}

function parse(text: string): SessionRecord | undefined {
  try {
    return JSON.parse(text) as SessionRecord;
  } catch {
    return undefined;
  }
}
