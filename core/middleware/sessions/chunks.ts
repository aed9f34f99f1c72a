/** With its name, a cookie may have 4,096 bytes (RFC 6265, section 6.1). */
const CHUNK_SIZE = 3800;

/** Node answers 431 to more than 16 KB of headers, so more would lock the client out for good. */
const LONGEST_TOKEN = 14_000;

type Cookies = Readonly<Record<string, string | undefined>>;

/**
 * The cookies that carry a token: `name`, then `name-1` and so on. The first says how many there
 * are, so a chunk left over from a longer token does no harm.
 */
export function splitToken(name: string, token: string): Map<string, string> {
  if (token.length > LONGEST_TOKEN) {
    throw new RangeError(
      `The session needs ${token.length} bytes of cookies, and ${LONGEST_TOKEN} is the most that ` +
        "servers accept. Keep less in it, or use StoreSessionBackend.",
    );
  }
  const count = Math.ceil(token.length / CHUNK_SIZE);
  const chunks = Array.from({ length: count }, (_, index): [string, string] => {
    const part = token.slice(index * CHUNK_SIZE, (index + 1) * CHUNK_SIZE);
    return [chunkName(name, index), index === 0 && count > 1 ? `${count}~${part}` : part];
  });
  return new Map(chunks);
}

export function joinToken(name: string, cookies: Cookies): string | undefined {
  const first = cookies[name];
  if (!first || !/^[2-9]~/.test(first)) return first;
  const parts = Array.from(
    { length: Number(first[0]) },
    (_, index) => cookies[chunkName(name, index)],
  );
  return parts.includes(undefined) ? undefined : parts.join("").slice(2);
}

/** The names of the token's cookies that the client holds. */
export function heldChunks(name: string, cookies: Cookies): string[] {
  const most = Math.ceil(LONGEST_TOKEN / CHUNK_SIZE);
  const names = Array.from({ length: most }, (_, index) => chunkName(name, index));
  return names.filter((each) => cookies[each] !== undefined);
}

function chunkName(name: string, index: number): string {
  return index === 0 ? name : `${name}-${index}`;
}
