import type { HeaderMap } from "./headers.ts";

/** The items of a comma-separated header, in lower case. */
export function listedIn(headers: HeaderMap, name: string): string[] {
  const items = headers.get(name)?.toLowerCase().split(",") ?? [];
  return items.map((item) => item.trim()).filter((item) => item !== "");
}

/** Tells caches that a reply depends on these request headers too. */
export function addVary(headers: HeaderMap, ...names: string[]): void {
  const present = listedIn(headers, "vary");
  if (present.includes("*")) return;
  for (const name of names) if (!present.includes(name.toLowerCase())) headers.append("vary", name);
}
