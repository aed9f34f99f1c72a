import { TestClientError } from "../../client/errors.ts";
import { occasionalTurn } from "../../client/pace.ts";

const MAX_MEGABYTES = 128;
const MAX_SIZE = MAX_MEGABYTES * 2 ** 20;

/**
 * A whole body, in bounded memory. Chunks are copied, since millions of small ones cost far more
 * than their bytes. Past the bound they are only counted, so that an endless body still times out.
 */
export async function collectBounded(
  chunks: AsyncIterable<Uint8Array>,
  label: string,
): Promise<Uint8Array> {
  let held = new Uint8Array();
  let size = 0;
  for await (const chunk of chunks) {
    const end = size + chunk.length;
    if (end <= MAX_SIZE) {
      if (end > held.length) held = grown(held, end);
      held.set(chunk, size);
    }
    size = end;
    const turn = occasionalTurn();
    if (turn) await turn;
  }
  if (size <= MAX_SIZE) return held.subarray(0, size);
  throw new TestClientError(`${label} gave over ${MAX_MEGABYTES} MiB. Read it with client.stream.`);
}

function grown(held: Uint8Array, needed: number): Uint8Array<ArrayBuffer> {
  const larger = new Uint8Array(Math.min(MAX_SIZE, Math.max(needed, held.length * 2)));
  larger.set(held);
  return larger;
}
