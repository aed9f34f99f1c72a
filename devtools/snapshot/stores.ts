import { isSessionId } from "../../core/middleware/sessions/store-backend.ts";
import { looksSecret } from "../../core/secret-names.ts";
import type { Store, StoreKeysOptions, StoreKeysPage } from "../../core/stores/store.ts";
import { messageOf } from "../../testing/fuzz/fuzz-error.ts";
import { maskText } from "../secrets.ts";
import type { EntrySummary, Preview, StoreSnapshot } from "./model.ts";
import { MASKED, previewOf } from "./preview.ts";

export interface KeyPage extends StoreKeysPage {
  /** Why there are no keys to show. */
  readonly problem?: string;
}

const KEYS_IN_A_SNAPSHOT = 20;
/** Redis may give many empty pages before a match, so one look gives up and offers a cursor. */
const MOST_SCANS = 50;

/** A page of keys, sorted, and as full as a few scans make it. It never rejects. */
export async function keyPage(
  store: Store,
  { limit, prefix, cursor }: StoreKeysOptions & { limit: number },
): Promise<KeyPage> {
  if (!store.canListKeys) return { keys: [], problem: `${store.kind} cannot list its keys.` };
  const keys = new Set<string>();
  try {
    for (let scans = 0; scans < MOST_SCANS && keys.size < limit; scans++) {
      const page = await store.keys({ prefix, cursor, limit: limit - keys.size });
      for (const key of page.keys) keys.add(key);
      cursor = page.cursor;
      if (cursor === undefined) break;
    }
    return { keys: [...keys].sort(), cursor };
  } catch (error) {
    return { keys: [], problem: maskText(messageOf(error)) };
  }
}

/** Reads one key without renewing it or counting as a use. Nothing, if it has gone. */
export async function peek(
  store: Store,
  key: string,
): Promise<{ summary: EntrySummary; bytes: Buffer } | undefined> {
  const [bytes, expiresIn] = await Promise.all([
    store.get(key, { peek: true }),
    store.expiresIn(key),
  ]);
  return bytes && { summary: { key, size: bytes.length, expiresIn }, bytes };
}

export function storedPreview(store: string, key: string, bytes: Buffer, reveal: boolean): Preview {
  // Sessions may be kept in a store of any name.
  const isSession = isSessionId(key) && bytes.subarray(0, 64).includes('"cookie":');
  const isSecret = isSession || looksSecret(store) || looksSecret(key);
  return isSecret && !reveal ? MASKED : previewOf(bytes, reveal);
}

export async function storeSnapshot(
  name: string,
  store: Store,
  reveal: boolean,
): Promise<StoreSnapshot> {
  const { keys, cursor, problem } = await keyPage(store, { limit: KEYS_IN_A_SNAPSHOT });
  const common = { name, backend: store.kind, more: cursor !== undefined };
  try {
    const found = await Promise.all(keys.map((key) => peek(store, key)));
    const entries = found
      .filter((entry) => entry !== undefined)
      .map(({ summary, bytes }) => ({
        ...summary,
        value: storedPreview(name, summary.key, bytes, reveal),
      }));
    return { ...common, entries, problem };
  } catch (error) {
    return { ...common, entries: [], problem: maskText(messageOf(error)) };
  }
}
