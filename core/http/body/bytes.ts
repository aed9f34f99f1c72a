/** Chunks that are held apart at most. Each costs a hundred bytes of heap, however short it is. */
const MOST_LOOSE_CHUNKS = 1024;

/** Gathers a body at a cost that follows its size, even if it comes a byte at a time. */
export class Gathering {
  readonly #chunks: Uint8Array[] = [];
  #joined = 0;

  add(chunk: Uint8Array): void {
    if (this.#chunks.push(chunk) - this.#joined < MOST_LOOSE_CHUNKS) return;
    this.#joined = this.#chunks.push(Buffer.concat(this.#chunks.splice(this.#joined)));
  }

  whole(): Uint8Array {
    return (this.#chunks.length === 1 && this.#chunks[0]) || Buffer.concat(this.#chunks);
  }
}

/** The same bytes, not a copy. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
