import { inspect } from "node:util";
import type { JsonSchema } from "./json-schema.ts";
import * as text from "./text-values.ts";

/** What a handler gets for each type of path parameter. */
export interface PathValues {
  str: string;
  uuid: string;
  /** The rest of the path, without a leading slash. */
  path: string;
  int: number;
  float: number;
  /** The digits exactly as they were sent. */
  decimal: string;
  /** `YYYY-MM-DD`. */
  date: string;
  /** `HH:MM`, with seconds and an offset if they were sent. */
  time: string;
  datetime: Date;
  /** Milliseconds, sent as an ISO 8601 duration. */
  timedelta: number;
}

export type PathTypeName = keyof PathValues;

export interface PathType<T> {
  /** The value of a decoded segment, or `undefined` if it is of another type. */
  parse(text: string): T | undefined;
  /** The segment, not yet percent-encoded. Throws a `TypeError` for a value of another type. */
  format(value: unknown): string;
  /** Exactly what `parse` accepts. */
  schema: JsonSchema;
}

const UUID = /^[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$/;
const DECIMAL = /^-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const TIME =
  /^(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d+)?)?(?:Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)?$/;

// Years and months have no fixed length. The limits on digits keep the sum a safe integer.
const DURATION =
  /^(-)?P(?!$)(?:(\d{1,6})W)?(?:(\d{1,7})D)?(?:T(?!$)(?:(\d{1,8})H)?(?:(\d{1,10})M)?(?:(\d{1,12})(?:\.(\d{1,9}))?S)?)?$/;
const DURATION_UNITS = [604_800_000, 86_400_000, 3_600_000, 60_000, 1000];

function parseDuration(segment: string): number | undefined {
  const match = DURATION.exec(segment);
  if (!match) return undefined;
  const whole = DURATION_UNITS.reduce(
    (sum, unit, at) => sum + unit * Number(match[at + 2] ?? 0),
    0,
  );
  const total = whole + Number((match[7] ?? "").padEnd(9, "0")) / 1e6;
  return match[1] ? 0 - total : total;
}

function writeDuration(milliseconds: number): string {
  const size = Math.abs(milliseconds);
  const seconds = ((size % 86_400_000) / 1000).toFixed(9).replace(/\.?0+$/, "");
  return `${milliseconds < 0 ? "-" : ""}P${Math.floor(size / 86_400_000)}DT${seconds}S`;
}

const dayOf = (date: Date | undefined) => date?.toISOString().slice(0, 10);
const isDate = (value: unknown): value is Date => value instanceof Date && !Number.isNaN(+value);
const matching = (pattern: RegExp) => (segment: string) =>
  pattern.test(segment) ? segment : undefined;
const nonEmpty = (segment: string) => segment || undefined;

function asText(value: unknown): string | undefined {
  const isPlain = typeof value === "string" || typeof value === "bigint" || Number.isFinite(value);
  return isPlain ? String(value) : undefined;
}

/** A client resolves `.` and `..` before it sends a URL, so a link that has them leads elsewhere. */
function asSegments(segments: string | undefined, dots: RegExp): string | undefined {
  return segments === undefined || dots.test(segments) ? undefined : segments;
}

function pathType<T>(
  expected: string,
  schema: JsonSchema,
  parse: (segment: string) => T | undefined,
  write: (value: unknown) => string | undefined = asText,
): PathType<T> {
  const format = (value: unknown) => {
    const segment = write(value);
    if (segment !== undefined && parse(segment) !== undefined) return segment;
    throw new TypeError(`expected ${expected}, but got ${inspect(value)}`);
  };
  return { parse, format, schema };
}

export const PATH_TYPES: { readonly [Name in PathTypeName]: PathType<PathValues[Name]> } = {
  str: pathType("a path segment", { type: "string", minLength: 1 }, nonEmpty, (value) =>
    asSegments(asText(value), /^\.\.?$/),
  ),
  uuid: pathType("a UUID", { type: "string", format: "uuid", pattern: UUID.source }, (segment) =>
    matching(UUID)(segment)?.toLowerCase(),
  ),
  path: pathType("a path", { type: "string", minLength: 1 }, nonEmpty, (value) =>
    asSegments(asText(value)?.replace(/^\/+/, ""), /(?:^|\/)\.\.?(?:\/|$)/),
  ),
  int: pathType(
    "an integer",
    { type: "integer", minimum: Number.MIN_SAFE_INTEGER, maximum: Number.MAX_SAFE_INTEGER },
    text.parseInteger,
  ),
  float: pathType("a number", { type: "number" }, text.parseNumber),
  decimal: pathType("a decimal", { type: "string", pattern: DECIMAL.source }, matching(DECIMAL)),
  date: pathType(
    "a date",
    { anyOf: [text.DAY_SCHEMA, text.TIMESTAMP_SCHEMA] },
    (segment) => dayOf(text.parseDay(segment) ?? text.parseTimestamp(segment)),
    (value) => (isDate(value) ? dayOf(value) : asText(value)),
  ),
  time: pathType("a time", { type: "string", pattern: TIME.source }, matching(TIME)),
  datetime: pathType(
    "a date and time",
    { anyOf: [...text.MOMENT_SCHEMAS] },
    text.parseMoment,
    (value) => (isDate(value) ? value.toISOString() : asText(value)),
  ),
  timedelta: pathType(
    "a duration in milliseconds",
    { type: "string", pattern: DURATION.source },
    parseDuration,
    (value) => (typeof value === "number" ? writeDuration(value) : asText(value)),
  ),
};
