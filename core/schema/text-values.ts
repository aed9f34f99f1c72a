import { regexes } from "zod/v4/core";
import type { JsonSchema } from "./json-schema.ts";

const NUMBER = /^-?(\d+)(?:\.(\d+))?(?:[eE]([+-]?\d+))?$/;

export function parseNumber(text: string): number | undefined {
  const value = NUMBER.test(text) ? Number(text) : NaN;
  return Number.isFinite(value) ? value : undefined;
}

/** So short that `Number` reads it exactly. */
const SMALL_INTEGER = /^\d{1,15}$/;

/** Judges by the digits, because `Number` would round `7.0000000000000001` to an integer. */
export function parseInteger(text: string): number | undefined {
  if (SMALL_INTEGER.test(text)) return Number(text);
  const [, whole, fraction = "", exponent = "0"] = NUMBER.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const afterPoint = (whole + fraction).slice(Math.max(0, whole.length + Number(exponent)));
  const value = Number(text) + 0; // -0 is not an integer of its own
  return Number.isSafeInteger(value) && !/[1-9]/.test(afterPoint) ? value : undefined;
}

export function parseBoolean(text: string): boolean | undefined {
  if (/^(?:true|1|on|yes)$/i.test(text)) return true;
  return /^(?:false|0|off|no)$/i.test(text) ? false : undefined;
}

/** The time to read a bigint grows faster than its length, so the length has a limit. */
export const BIGINT = /^-?\d{1,4300}$/;

const DATE_TIME =
  /^(.{10})[Tt\s]([01]\d|2[0-3]):([0-5]\d):([0-5]\d|60)(?:\.(\d+))?(?:[Zz]|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)$/;

/** Reads what JSON Schema calls a `date-time` (RFC 3339). */
export function parseDateTime(text: string): Date | undefined {
  const [, day = "", hour, minute, second, fraction = "", sign, offsetHour, offsetMinute] =
    DATE_TIME.exec(text) ?? [];
  if (!regexes.date.test(day)) return undefined;
  const offset =
    (sign === "-" ? -1 : 1) * (Number(offsetHour ?? 0) * 60 + Number(offsetMinute ?? 0));
  const minutes = Number(hour) * 60 + Number(minute) - offset;
  // A leap second can only end a day in UTC.
  if (second === "60" && (minutes + 1) % 1440 !== 0) return undefined;
  const milliseconds = Number(fraction.slice(0, 3).padEnd(3, "0"));
  return new Date(Date.parse(day) + (minutes * 60 + Number(second)) * 1000 + milliseconds);
}

const EARLIEST = Date.parse("0000-01-01T00:00:00.000Z");
const LATEST = Date.parse("9999-12-31T23:59:59.999Z");

/** Milliseconds since 1970, within the years that have four digits. */
export function parseTimestamp(text: string): Date | undefined {
  const time = parseInteger(text);
  return time !== undefined && time >= EARLIEST && time <= LATEST ? new Date(time) : undefined;
}

export function parseDay(text: string): Date | undefined {
  return regexes.date.test(text) ? new Date(text) : undefined;
}

/** What `<input type="datetime-local">` sends. */
const LOCAL_DATE_TIME = new RegExp(
  `${regexes.date.source.slice(0, -1)}T(?:[01]\\d|2[0-3]):[0-5]\\d(?::[0-5]\\d(?:\\.\\d+)?)?$`,
);

/** A moment as text: a `date-time`, one without an offset (taken as UTC), or a timestamp. */
export function parseMoment(text: string): Date | undefined {
  if (LOCAL_DATE_TIME.test(text)) return new Date(`${text}Z`);
  return parseDateTime(text) ?? parseTimestamp(text);
}

export const DAY_SCHEMA: JsonSchema = { type: "string", format: "date" };

export const TIMESTAMP_SCHEMA: JsonSchema = {
  type: "integer",
  minimum: EARLIEST,
  maximum: LATEST,
  description: "Milliseconds since 1970",
};

export const MOMENT_SCHEMAS: readonly JsonSchema[] = [
  { type: "string", format: "date-time" },
  { type: "string", pattern: LOCAL_DATE_TIME.source, description: "Date and time in UTC" },
  TIMESTAMP_SCHEMA,
];
