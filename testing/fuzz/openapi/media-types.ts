import type { Content } from "./operation.ts";

/** A media type without its parameters, in lower case. */
export function essenceOf(mediaType: string | null | undefined): string {
  return mediaType?.split(";")[0]?.trim().toLowerCase() ?? "";
}

export function isJson(mediaType: string | null | undefined): boolean {
  return /[/+]json$/.test(essenceOf(mediaType));
}

/** The documented content that covers a media type, an exact match before a range. */
export function contentFor(contents: readonly Content[], mediaType: string | null | undefined) {
  const essence = essenceOf(mediaType);
  const ranges = [essence, essence.replace(/\/.*\+/, "/*+"), essence.replace(/\/.*/, "/*"), "*/*"];
  return ranges
    .map((range) => contents.find((content) => essenceOf(content.mediaType) === range))
    .find(Boolean);
}
