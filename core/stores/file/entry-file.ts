import { readFile } from "node:fs/promises";
import type { Entry } from "../driver.ts";
import { checkFormat } from "../format.ts";
import { unlessMissing } from "./missing.ts";

const FORMAT = 1;

interface Header {
  format: number;
  key: string;
  expiresAt: number | null;
  size: number;
}

/** One line of JSON, then the value's bytes. */
export function encodeEntry(key: string, { value, expiresAt }: Entry): Buffer {
  const header: Header = {
    format: FORMAT,
    key,
    expiresAt: expiresAt === Infinity ? null : expiresAt,
    size: value.length,
  };
  return Buffer.concat([Buffer.from(`${JSON.stringify(header)}\n`), value]);
}

/** A file that a power cut has left short or blank counts as missing. */
export async function readEntry(path: string): Promise<(Entry & { key: string }) | undefined> {
  const bytes = await unlessMissing(readFile(path));
  if (!bytes) return undefined;
  const lineEnd = bytes.indexOf("\n");
  const header = parseHeader(bytes.toString("utf8", 0, Math.max(lineEnd, 0)));
  if (header?.format === undefined) return undefined;
  checkFormat(header.format, FORMAT);
  const value = bytes.subarray(lineEnd + 1);
  if (value.length !== header.size) return undefined;
  return { key: header.key, value, expiresAt: header.expiresAt ?? Infinity };
}

function parseHeader(line: string): Header | undefined {
  try {
    return JSON.parse(line) as Header;
  } catch {
    return undefined;
  }
}
