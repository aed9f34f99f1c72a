import { App, get, post } from "alidade";
import { z } from "zod";
import { itemModel, makeItem, Order } from "../work.ts";

export function itemRoute(prefix = "") {
  return get(
    `${prefix}/items/{id:int}`,
    { query: { limit: z.int() }, returns: itemModel() },
    ({ params, query }) => makeItem(params.id, query.limit),
  );
}

export const app = new App({
  routes: [itemRoute(), post("/orders", { data: Order, returns: Order }, ({ data }) => data)],
});
