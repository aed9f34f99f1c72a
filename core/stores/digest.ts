import { createHash } from "node:crypto";

/** SHA-256 in hex: a short name that any backend accepts, and that does not give the text away. */
export function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}
