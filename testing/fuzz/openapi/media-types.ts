import type { Content } from "./operation.ts";

/** A media type without its parameters, in lower case. */
export function essenceOf(mediaType: string | null | undefined): string {
  return (mediaType?.includes(";") ? mediaType.slice(0, mediaType.indexOf(";")) : (mediaType ?? ""))
    .trim()
    .toLowerCase();
}

export function charsetOf(mediaType: string | null | undefined): string | undefined {
  return /;\s*charset\s*=\s*"?([^\s";]+)/i.exec(mediaType ?? "")?.[1];
}

export function isJson(mediaType: string | null | undefined): boolean {
  return /[/+]json$/.test(essenceOf(mediaType));
}

/** The documented content that covers a media type, an exact match before a range. */
export function contentFor(contents: readonly Content[], mediaType: string | null | undefined) {
  const essence = essenceOf(mediaType);
  const exact = contents.find((content) => essenceOf(content.mediaType) === essence);
  if (exact) return exact;
  const ranges = [essence.replace(/\/.*\+/, "/*+"), essence.replace(/\/.*/, "/*"), "*/*"];
  return ranges
    .map((range) => contents.find((content) => essenceOf(content.mediaType) === range))
    .find(Boolean);
}
