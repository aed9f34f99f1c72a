import { MASK, maskData, maskText } from "../secrets.ts";
import type { Preview } from "./model.ts";

export const LONGEST_PREVIEW = 65_536;
const LONGEST_DUMP = 1024;
const DUMP_WIDTH = 16;

export const MASKED: Preview = { format: "masked", text: MASK, cut: false };

/** Bytes for a person to read: JSON indented, text as it is, and anything else in hex. */
export function previewOf(bytes: Uint8Array, reveal: boolean): Preview {
  const cut = bytes.length > LONGEST_PREVIEW;
  const text = textIn(bytes.subarray(0, LONGEST_PREVIEW), cut);
  if (text === undefined) {
    return { format: "hex", text: hexDump(bytes, reveal), cut: bytes.length > LONGEST_DUMP };
  }
  const json = indented(text, reveal);
  if (json !== undefined) return { format: "json", text: json, cut };
  return { format: "text", text: reveal ? text : maskText(text), cut };
}

/** The bytes as text, if that is what they are. `isCut` forgives half a character at the end. */
export function textIn(bytes: Uint8Array, isCut = false): string | undefined {
  try {
    const text = new TextDecoder("utf-8", { fatal: true }).decode(bytes, { stream: isCut });
    return text.includes("\0") ? undefined : text;
  } catch {
    return undefined;
  }
}

function indented(text: string, reveal: boolean): string | undefined {
  // Parsing would round a number this long, and show what is not there.
  if (!/^\s*[[{]/.test(text) || /[:,[]\s*-?\d{16}/.test(text)) return undefined;
  try {
    const value: unknown = JSON.parse(text);
    return JSON.stringify(reveal ? value : maskData(value), undefined, 2);
  } catch {
    return undefined;
  }
}

function hexDump(bytes: Uint8Array, reveal: boolean): string {
  const raw = Buffer.from(bytes.subarray(0, LONGEST_DUMP)).toString("latin1");
  const shown = Buffer.from(reveal ? raw : maskText(raw), "latin1");
  const rows = [];
  for (let at = 0; at < shown.length; at += DUMP_WIDTH) {
    const row = shown.subarray(at, at + DUMP_WIDTH);
    const hex = row.toString("hex").replaceAll(/..(?!$)/g, "$& ");
    const letters = row.toString("latin1").replaceAll(/[^ -~]/g, ".");
    rows.push(`${at.toString(16).padStart(4, "0")}  ${hex.padEnd(DUMP_WIDTH * 3)} ${letters}`);
  }
  return rows.join("\n");
}
