import type { Column } from "drizzle-orm";
import { z } from "zod";

const REAL_MAX = 3.4e38;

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
    case "PgDateString":
      return z.iso.date().regex(/^(?!0000)/, "There is no year 0");
    case "PgTime":
      return Reflect.get(column, "withTimezone") ? schema : z.iso.time();
    case "PgReal":
      return z.number().min(-REAL_MAX).max(REAL_MAX);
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
  const { precision, scale = 0 } = column as Column & { precision?: number; scale?: number };
  if (precision === undefined) return /^-?\d+(?:\.\d+)?$/;
  const whole = precision > scale ? `\\d{1,${precision - scale}}` : "0";
  return new RegExp(`^-?${whole}${scale > 0 ? `(?:\\.\\d{1,${scale}})?` : ""}$`);
}
