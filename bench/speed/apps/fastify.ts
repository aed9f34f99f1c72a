import Fastify, { type FastifyInstance } from "fastify";
import { z } from "zod";
import { Item, makeItem, Order } from "../work.ts";

// Fastify's own way: JSON Schema, compiled by Ajv and fast-json-stringify.
const [item, order] = [Item, Order].map((model) => z.toJSONSchema(model, { target: "draft-7" }));
const anInteger = (name: string) => ({
  type: "object",
  properties: { [name]: { type: "integer" } },
  required: [name],
});

export function addItemRoute(app: FastifyInstance, prefix = ""): void {
  app.get<{ Params: { id: number }; Querystring: { limit: number } }>(
    `${prefix}/items/:id`,
    {
      schema: { params: anInteger("id"), querystring: anInteger("limit"), response: { 200: item } },
    },
    ({ params, query }) => makeItem(params.id, query.limit),
  );
}

export const app = Fastify();
addItemRoute(app);
app.post("/orders", { schema: { body: order, response: { 201: order } } }, ({ body }, reply) => {
  reply.code(201);
  return body;
});
