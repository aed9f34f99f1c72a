// The work that every contender does.
import { z } from "zod";

export const itemModel = () => z.object({ id: z.int(), limit: z.int(), name: z.string() });
export const Item = itemModel();

export const Order = z.object({
  order_id: z.int(),
  customer_name: z.string().min(1),
  is_gift: z.boolean(),
  lines: z.array(
    z.object({ stock_code: z.string().min(1), quantity: z.int().min(1), unit_price: z.number() }),
  ),
});
export type Order = z.infer<typeof Order>;

export function makeOrder(id: number): Order {
  const lines = Array.from({ length: 10 }, (_, at) => ({
    stock_code: `BOOK-${1000 + at}`,
    quantity: at + 1,
    unit_price: 4.25 + at,
  }));
  return { order_id: id, customer_name: "A Reader", is_gift: false, lines };
}

export const ORDER = makeOrder(1);

export const makeItem = (id: number, limit: number) => ({ id, limit, name: "Emma" });

export interface Job {
  readonly name: "A" | "B";
  readonly method: "GET" | "POST";
  readonly path: string;
  readonly json: object | undefined;
  readonly expected: unknown;
}

export const JOBS: readonly Job[] = [
  { name: "A", method: "GET", path: "/items/7?limit=5", json: undefined, expected: makeItem(7, 5) },
  { name: "B", method: "POST", path: "/orders", json: ORDER, expected: ORDER },
];

/** The job as `fetch` takes it. The body is serialised anew each time, as the other clients do. */
export function requestInit({ method, json }: Job): RequestInit {
  if (json === undefined) return { method };
  return { method, headers: { "content-type": "application/json" }, body: JSON.stringify(json) };
}
