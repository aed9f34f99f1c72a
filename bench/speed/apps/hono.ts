import { zValidator } from "@hono/zod-validator";
import { Hono } from "hono";
import { z } from "zod";
import { makeItem, Order } from "../work.ts";

// Hono has no response schemas, so it is spared that part of the work.
export function addItemRoute(app: Hono, prefix = ""): void {
  app.get(
    `${prefix}/items/:id`,
    zValidator("param", z.object({ id: z.coerce.number().int() })),
    zValidator("query", z.object({ limit: z.coerce.number().int() })),
    (c) => c.json(makeItem(c.req.valid("param").id, c.req.valid("query").limit)),
  );
}

export const app = new Hono();
addItemRoute(app);
app.post("/orders", zValidator("json", Order), (c) => c.json(c.req.valid("json"), 201));
