import type { Column } from "drizzle-orm";
import { z } from "zod";

const REAL_MAX = 3.4e38;

/** Drizzle reads the years before these back as 19xx or 20xx, and cannot write those after. */
const FIRST_DATE = new Date("0100-01-01T00:00:00Z");
const LAST_DATE = new Date("9999-12-31T23:59:59.999Z");

/**
 * Mends drizzle-zod's schema where it lets through what the column cannot hold, which would be a
 * 500 and not a 400, or refuses what it can.
 */
export function fitToColumn(schema: z.ZodType, column: Column): z.ZodType {
  switch (column.columnType) {
    case "PgText":
    case "PgVarchar":
    case "PgChar":
      return schema instanceof z.ZodString ? withoutNul(schema) : schema;
    case "PgNumeric":
      return z.string().regex(decimalPattern(column), "Expected a decimal number that fits");
    case "PgNumericNumber":
      return fittingNumber(column);
    case "PgNumericBigInt":
      return fittingBigInt(column);
    case "PgUUID":
      return z.guid();
    case "PgJsonb":
      return schema.refine(fitsJsonb, "JSON text cannot hold NUL or half a surrogate pair");
    case "PgDate":
    case "PgTimestamp":
      return z.date().min(FIRST_DATE).max(LAST_DATE);
    case "PgDateString":
      return z.iso.date().regex(/^(?!0000)/, "There is no year 0");
    case "PgTime":
      return Reflect.get(column, "withTimezone") ? schema : z.iso.time();
    case "PgReal":
      return z
        .number()
        .min(-REAL_MAX)
        .max(REAL_MAX)
        .refine((it) => it === 0 || Math.fround(it) !== 0, "Too near to 0");
    case "PgDoublePrecision":
    case "SQLiteReal":
      return z.number();
    case "SQLiteBlobBuffer":
      return z.instanceof(Buffer);
    case "PgArray":
      return schema instanceof z.ZodArray ? fitItems(schema, column) : schema;
    default:
      return schema;
  }
}

function withoutNul(schema: z.ZodString): z.ZodString {
  // oxlint-disable-next-line no-control-regex -- it is the one character that PostgreSQL refuses
  return schema.regex(/^[^\u0000]*$/, "Text cannot hold the NUL character");
}

function fitItems(list: z.ZodArray, column: Column): z.ZodType {
  const element = fitToColumn(list.element as z.ZodType, Reflect.get(column, "baseColumn"));
  return list.clone({ ...list.def, element });
}

/** More decimals than the scale would be rounded away in silence. */
function decimalPattern(column: Column): RegExp {
  const { precision, scale } = digitsOf(column);
  if (precision === undefined) return /^-?\d+(?:\.\d+)?$/;
  const whole = precision > scale ? `\\d{1,${precision - scale}}` : "0";
  return new RegExp(`^-?${whole}${scale > 0 ? `(?:\\.\\d{1,${scale}})?` : ""}$`);
}

function fittingNumber(column: Column): z.ZodType {
  const { precision, scale } = digitsOf(column);
  const largest = Number(`${"9".repeat(precision ?? 0)}e${-scale}`);
  return Number.isFinite(largest) ? z.number().min(-largest).max(largest) : z.number();
}

function fittingBigInt(column: Column): z.ZodType {
  const { precision, scale } = digitsOf(column);
  if (precision === undefined) return z.bigint();
  const largest = BigInt("9".repeat(Math.max(precision - scale, 0)));
  return z.bigint().min(-largest).max(largest);
}

function digitsOf(column: Column): { precision: number | undefined; scale: number } {
  const { precision, scale = 0 } = column as Column & { precision?: number; scale?: number };
  return { precision, scale };
}

function fitsJsonb(value: unknown): boolean {
  if (typeof value === "string") return !/[\0\p{Surrogate}]/u.test(value);
  if (typeof value !== "object" || value === null) return true;
  return Object.entries(value).every(([key, inner]) => fitsJsonb(key) && fitsJsonb(inner));
}
