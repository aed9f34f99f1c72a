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
import { shop } from "./shop.ts";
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

  list = get("/", { ...forStaff(), inject: { shop }, returns: z.array(Order) }, ({ shop }) =>
    shop.orders.all(),
  );

  find = get(
    "/{id:uuid}",
    { ...forStaff(NotFoundException), inject: { shop }, returns: Order },
    ({ params, shop }) => shop.orders.find(params.id),
  );
}
