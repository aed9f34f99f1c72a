import { z } from "zod";

/** One numbered page of `item`s. */
export function classicPagination<Item extends z.core.$ZodType>(item: Item) {
  return z.object({
    items: z.array(item),
    pageSize: z.int().min(0),
    currentPage: z.int().min(0),
    totalPages: z.int().min(0),
  });
}

/** Up to `limit` of `total` `item`s, from `offset` on. */
export function offsetPagination<Item extends z.core.$ZodType>(item: Item) {
  return z.object({
    items: z.array(item),
    limit: z.int().min(0),
    offset: z.int().min(0),
    total: z.int().min(0),
  });
}

/** A run of `item`s, and the cursor of the next run; `null` at the end. */
export function cursorPagination<
  Item extends z.core.$ZodType,
  Cursor extends z.core.$ZodType = z.ZodString,
>(item: Item, cursor?: Cursor) {
  return z.object({
    items: z.array(item),
    resultsPerPage: z.int().min(0),
    cursor: z.nullable((cursor ?? z.string()) as Cursor),
  });
}
