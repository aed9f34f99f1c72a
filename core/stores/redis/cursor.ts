import { refuseCursor } from "../arguments.ts";

/** Where `SCAN` goes on (`null` at its end), and the keys it found that the page had no room for. */
export type Cursor = [position: string | null, waiting: string[]];

export function parseCursor(text: string): Cursor {
  try {
    const [position, waiting]: unknown[] = JSON.parse(text);
    const isPosition =
      position === null ||
      (typeof position === "string" && BigInt(position) < 2n ** 64n && /^\d+$/.test(position));
    const areKeys = Array.isArray(waiting) && waiting.every((key) => typeof key === "string");
    return isPosition && areKeys ? [position, waiting] : refuseCursor();
  } catch {
    return refuseCursor();
  }
}
