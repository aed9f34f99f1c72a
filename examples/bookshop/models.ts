import { mark, ref } from "alidade";
import { z } from "zod";

const id = mark(z.uuid(), "read-only");
const name = z.string().min(1).max(200);
const cents = z.int().min(0).max(1_000_000);

export const Author = z.object({ id, name, born: z.iso.date().optional() }).meta({ id: "Author" });

export const Publisher = z.object({ id, name, city: name.optional() }).meta({ id: "Publisher" });

/** Named as a database would name them; the DTOs send them in camel case. */
export const Book = z
  .object({
    id,
    title: name,
    author_id: z.uuid(),
    publisher_id: z.uuid().optional(),
    genre: z.enum(["novel", "poetry", "science", "travel"]),
    price_cents: cents,
    /** What the shop paid. Staff may set it, and nobody reads it back. */
    cost_cents: mark(cents, "write-only").default(0),
    in_stock: z.int().min(0).max(10_000).default(0),
  })
  .meta({ id: "Book" });

export const OrderLine = z
  .object({ book_id: z.uuid(), quantity: z.int().min(1).max(20).default(1) })
  .meta({ id: "OrderLine" });

export const Order = z
  .object({
    id,
    email: z.email().max(254),
    lines: z.array(ref<z.infer<typeof OrderLine>>("OrderLine")).min(1).max(50),
    total_cents: mark(z.int().min(0), "read-only"),
    placed_at: mark(z.date(), "read-only"),
    staff_note: mark(z.string(), "private").default(""),
  })
  .meta({ id: "Order" });

export const Member = z
  .object({ name, role: z.enum(["customer", "staff"]) })
  .meta({ id: "Member" });

export type Member = z.infer<typeof Member>;
export type Author = z.infer<typeof Author>;
export type Publisher = z.infer<typeof Publisher>;
export type Book = z.infer<typeof Book>;
export type Order = z.infer<typeof Order>;
