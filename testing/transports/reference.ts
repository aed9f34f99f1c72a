import { fileURLToPath } from "node:url";

/** `file[:export]`, with the file relative to `cwd`; or the same as a `file:` URL. */
export type Reference = string | URL;

export function isReference(value: unknown): value is Reference {
  return typeof value === "string" || value instanceof URL;
}

/** A reference as plain text, which can go to another thread or process. */
export function textOfReference(reference: Reference): string {
  const text = String(reference);
  return text.startsWith("file:") ? fileURLToPath(text) : text;
}
