import {
  ConflictException,
  Controller,
  dto,
  dtoData,
  get,
  NotFoundException,
  post,
  reply,
} from "alidade";
import { z } from "zod";
import { mailer, outbox } from "./mailer.ts";
import { Order, OrderLine } from "./models.ts";
import { news } from "./news.ts";
import { paging } from "./paging.ts";
import { shop, shopInTransaction } from "./shop.ts";
import { forStaff } from "./staff.ts";

export class Orders extends Controller {
  path = "/orders";
  tags = ["orders"];
  dto = dto(Order, { renameStrategy: "camel" });
  signatureTypes = [OrderLine];
  dependencies = [outbox];
  cacheControl = { noStore: true };

  place = post(
    "/",
    {
      data: dtoData(Order),
      dependencies: [shopInTransaction],
      inject: { shop, mailer, news },
      returns: Order,
      raises: [NotFoundException, ConflictException],
    },
    async ({ data, shop, mailer, news }) => {
      const draft = data.create({ id: crypto.randomUUID(), placed_at: new Date(), total_cents: 0 });
      const { total_cents, sold } = await shop.sell(draft.lines);
      const order = await shop.orders.add({ ...draft, total_cents });
      const confirm = () => mailer.send(order.email, `Thank you for order ${order.id}.`);
      return reply(order, { background: [() => news.tell(...sold), confirm] });
    },
  );

  list = get(
    "/",
    { ...forStaff(), query: paging, inject: { shop }, returns: z.array(Order) },
    ({ query, shop }) => shop.orders.page(query),
  );

  find = get(
    "/{id:uuid}",
    { ...forStaff(NotFoundException), inject: { shop }, returns: Order },
    ({ params, shop }) => shop.orders.find(params.id),
  );
}
