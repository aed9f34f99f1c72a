import type { Column, Table } from "drizzle-orm";
import type { GetZodType } from "drizzle-zod";
import { z } from "zod";
import { ConfigurationError, mark, refuseUnknownOptions, requirePeer } from "../../index.ts";
import { fitToColumn } from "./column-schema.ts";

const orm = () => requirePeer<typeof import("drizzle-orm")>("drizzle-orm", "DrizzlePlugin");
const bridge = () => requirePeer<typeof import("drizzle-zod")>("drizzle-zod", "A table's schema");

type Columns<T extends Table> = T["_"]["columns"];

/** For some columns, a function that narrows, marks or replaces the column's schema. */
type Refinements<T extends Table> = {
  [Name in keyof Columns<T>]?: (schema: GetZodType<Columns<T>[Name], undefined>) => z.ZodType;
};

type Refined<C extends Column, Refine> = Refine extends ((
  schema: never,
) => infer S extends z.ZodType)
  ? S
  : Unrefined<C>;

/** Drizzle reads a JSON column that has no `$type` as `unknown`, and its rows must fit. */
type Unrefined<C extends Column> = unknown extends C["_"]["data"]
  ? z.ZodType
  : GetZodType<C, undefined>;

type WithNull<C extends Column, S extends z.ZodType> = C["_"]["notNull"] extends true
  ? S
  : z.ZodNullable<S>;

/** What the database fills in is not there yet in a request. */
type Field<C extends Column, S extends z.ZodType> = C["_"]["hasDefault"] extends true
  ? z.ZodOptional<WithNull<C, S>>
  : WithNull<C, S>;

type TableSchema<T extends Table, R = unknown> = z.ZodObject<{
  [Name in keyof Columns<T>]: Field<
    Columns<T>[Name],
    Refined<Columns<T>[Name], Name extends keyof R ? R[Name] : undefined>
  >;
}>;

declare module "../../index.ts" {
  interface PluginModels<Given> {
    drizzle: { model: Table; value: Given extends Table ? z.output<TableSchema<Given>> : never };
  }
}

const unrefined = new WeakMap<Table, z.ZodType>();

/**
 * A table as a Zod object, for both directions: a column with a default is optional in a request
 * and present in a reply, and a generated one is read-only.
 */
export function tableSchema<T extends Table, R extends Refinements<T> = Record<never, never>>(
  table: T,
  refinements?: R & Refinements<T>,
): TableSchema<T, R>;
export function tableSchema(table: Table, refinements?: Refinements<Table>): z.ZodType {
  if (!isTable(table)) throw new ConfigurationError("tableSchema() takes a Drizzle table.");
  if (refinements) return build(table, refinements);
  // A DTO knows its model by identity, so each call has to give the same one.
  const schema = unrefined.get(table) ?? build(table, {});
  unrefined.set(table, schema);
  return schema;
}

export function isTable(model: unknown): model is Table {
  return orm().isTable(model);
}

function build(table: Table, refinements: Refinements<Table>): z.ZodType {
  const name = orm().getTableName(table);
  const columns: Record<string, Column> = orm().getTableColumns(table);
  refuseUnknownOptions(`tableSchema(${name})`, refinements, Object.keys(columns));
  const { createSelectSchema } = bridge().createSchemaFactory({ zodInstance: z });
  const shape: Record<string, z.ZodType> = createSelectSchema(table).shape;

  const fields = Object.entries(columns).map(([key, column]) => {
    const given = shape[key] ?? z.unknown();
    const fitted = fitToColumn(
      given instanceof z.ZodNullable ? (given.unwrap() as z.ZodType) : given,
      column,
    );
    return [key, fieldOf(refinements[key]?.(fitted as never) ?? fitted, column)];
  });
  return z.object(Object.fromEntries(fields)).meta({ id: pascalCase(name) });
}

function fieldOf(value: z.ZodType, column: Column): z.ZodType {
  const schema = column.notNull ? value : value.nullable();
  // Absent, a value stays `undefined`, for which Drizzle writes DEFAULT.
  const leftToDatabase = () => schema.default(() => undefined);
  if (isGenerated(column)) return mark(leftToDatabase(), "read-only");
  if (value instanceof z.ZodDefault) return schema;
  if (!column.hasDefault) return column.notNull ? schema : schema.default(null);
  return orm().isSQLWrapper(column.default) || column.default === undefined
    ? leftToDatabase()
    : schema.default(column.default);
}

function isGenerated(column: Column): boolean {
  const { generated, generatedIdentity, onUpdateFn, primary, hasDefault, columnType } = column;
  const isSerial = columnType.includes("Serial");
  return (
    Boolean(generated ?? generatedIdentity ?? onUpdateFn) || isSerial || (primary && hasDefault)
  );
}

function pascalCase(name: string): string {
  return name.replaceAll(/(?:^|[_\s-]+)(.)/g, (_, letter: string) => letter.toUpperCase());
}
