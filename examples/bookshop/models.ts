import { mark, ref } from "alidade";
import { tableSchema } from "alidade/plugins/drizzle";
import { z } from "zod";
import { authors, books, orders, publishers } from "./tables.ts";

const readOnly = <S extends z.ZodType>(column: S) => mark(column, "read-only");
const notEmpty = (column: z.ZodString) => column.min(1);
const cents = z.int().min(0).max(1_000_000);

export const Author = tableSchema(authors, { id: readOnly, name: notEmpty }).meta({ id: "Author" });

export const Publisher = tableSchema(publishers, {
  id: readOnly,
  name: notEmpty,
  city: notEmpty,
}).meta({ id: "Publisher" });

/** Its fields have the columns' names; the DTOs send them in camel case. */
export const Book = tableSchema(books, {
  id: readOnly,
  title: notEmpty,
  price_cents: () => cents,
  /** What the shop paid. Staff may set it, and nobody reads it back. */
  cost_cents: () => mark(cents, "write-only"),
  in_stock: () => z.int().min(0).max(10_000),
}).meta({ id: "Book" });

export const OrderLine = z
  .object({ book_id: z.uuid(), quantity: z.int().min(1).max(20).default(1) })
  .meta({ id: "OrderLine" });

export const Order = tableSchema(orders, {
  id: readOnly,
  email: () => z.email().max(254),
  lines: () => z.array(ref<OrderLine>("OrderLine")).min(1).max(50),
  total_cents: () => readOnly(z.int().min(0)),
  placed_at: readOnly,
  staff_note: (note) => mark(note, "private"),
}).meta({ id: "Order" });

export const Member = z
  .object({ name: z.string().min(1).max(200), role: z.enum(["customer", "staff"]) })
  .meta({ id: "Member" });

export type Member = z.infer<typeof Member>;
export type Author = z.infer<typeof Author>;
export type Publisher = z.infer<typeof Publisher>;
export type Book = z.infer<typeof Book>;
export type OrderLine = z.infer<typeof OrderLine>;
