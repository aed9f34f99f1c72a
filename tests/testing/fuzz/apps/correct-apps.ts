import { randomUUID } from "node:crypto";
import swagger from "@fastify/swagger";
import { createRoute, OpenAPIHono, z } from "@hono/zod-openapi";
import Fastify from "fastify";

export const KEY = "k-51c0ffee9d";

/** Fastify as it comes: it converts types, drops unknown properties, and documents little. */
export async function fastifyTasks() {
  const app = Fastify();
  const securitySchemes = { key: { type: "apiKey", in: "header", name: "x-api-key" } };
  await app.register(swagger, { openapi: { components: { securitySchemes } } });
  const fields = {
    title: { type: "string", minLength: 1, maxLength: 60 },
    done: { type: "boolean", default: false },
    points: { type: "integer", minimum: 0, maximum: 13 },
    due: { type: "string", format: "date-time", nullable: true },
    tags: {
      type: "array",
      items: { type: "string", pattern: "^[a-z]+$" },
      maxItems: 5,
      uniqueItems: true,
    },
    owner: {
      type: "object",
      required: ["email"],
      properties: { email: { type: "string", format: "email" } },
      additionalProperties: false,
    },
    size: {
      anyOf: [
        { type: "integer", minimum: 1 },
        { type: "string", enum: ["small", "large"] },
      ],
    },
  };
  app.addSchema({
    $id: "Task",
    type: "object",
    required: ["id", "title", "done"],
    properties: { id: { type: "integer", readOnly: true }, ...fields },
  });
  const body = (required) => ({
    type: "object",
    required,
    properties: fields,
    additionalProperties: false,
  });
  const params = { type: "object", properties: { id: { type: "integer" } } };
  const missing = {
    type: "object",
    required: ["message"],
    properties: { message: { type: "string" } },
  };
  const response = { 200: { $ref: "Task" }, 404: missing };
  const tasks = new Map();
  let serial = 0;
  const withTask = (handle) => (request, reply) => {
    const task = tasks.get(request.params.id);
    return task ? handle(task, request, reply) : reply.code(404).send({ message: "No such task" });
  };

  app.post(
    "/tasks",
    { schema: { body: body(["title", "done"]), response: { 201: { $ref: "Task" } } } },
    (request, reply) => {
      if ([...tasks.values()].some(({ title }) => title === request.body.title))
        return reply.code(409).send({ message: "Taken" });
      tasks.set(++serial, { ...request.body, id: serial });
      return reply.code(201).send(tasks.get(serial));
    },
  );
  const querystring = {
    type: "object",
    properties: {
      done: { type: "boolean" },
      tag: { type: "array", items: { type: "string" } },
      limit: { type: "integer", minimum: 1, maximum: 100, default: 20 },
      q: { type: "string", minLength: 2 },
    },
  };
  const headers = { type: "object", properties: { "x-page": { type: "integer", minimum: 1 } } };
  app.get(
    "/tasks",
    {
      schema: {
        querystring,
        headers,
        response: { 200: { type: "array", items: { $ref: "Task" } } },
      },
    },
    ({ query }) => [...tasks.values()].slice(-query.limit),
  );
  app.get("/tasks/count", () => ({ count: tasks.size }));
  app.get(
    "/tasks/:id",
    { schema: { params, response } },
    withTask((task) => task),
  );
  app.patch(
    "/tasks/:id",
    { schema: { params, body: body([]), response } },
    withTask((task, request) => Object.assign(task, request.body)),
  );
  const onRequest = async (request, reply) =>
    request.headers["x-api-key"] === KEY ? undefined : reply.code(401).send({ message: "Who?" });
  app.delete(
    "/tasks/:id",
    { onRequest, schema: { params, security: [{ key: [] }] } },
    withTask((task, _, reply) => {
      tasks.delete(task.id);
      return reply.code(204).send();
    }),
  );
  const slug = { type: "object", properties: { slug: { type: "string" } } };
  const noPage = {
    type: "object",
    required: ["reason"],
    properties: { reason: { type: "string" } },
  };
  app.get("/pages/:slug", { schema: { params: slug, response: { 404: noPage } } }, (_, reply) =>
    reply.code(404).send({ reason: "None" }),
  );
  await app.ready();
  return { app, document: app.swagger() };
}

/** Hono with Zod: it strips unknown keys, trims, and has refinements that its document cannot state. */
export function honoEvents() {
  const app = new OpenAPIHono();
  app.openAPIRegistry.registerComponent("securitySchemes", "bearer", {
    type: "http",
    scheme: "bearer",
  });
  const fields = {
    name: z.string().min(1).max(50),
    seats: z.int().min(1).max(500),
    reserved: z.int().min(0).max(500).default(0),
    kind: z.enum(["talk", "workshop"]),
    starts: z.iso.datetime(),
    contact: z.email().nullable().optional(),
    site: z.url().optional(),
    price: z.number().min(0).multipleOf(0.01).optional(),
  };
  const NewEvent = z
    .object({ ...fields, code: z.string().trim().min(4).max(12).optional() })
    .refine(({ seats, reserved }) => reserved < seats, "more reserved than there is room for")
    .refine(({ kind, seats }) => kind === "talk" || seats <= 30, "a workshop is small")
    .openapi("NewEvent");
  const Event = z.object({ id: z.uuid(), ...fields, cancelled: z.boolean() }).openapi("Event");
  const json = (schema) => ({ description: "", content: { "application/json": { schema } } });
  const params = z.object({ id: z.uuid() });
  const responses = { 200: json(Event), 404: json(z.object({ message: z.string() })) };
  const events = new Map();
  const route = (config, handle) => app.openapi(createRoute(config), handle);
  const withEvent = (handle) => (c) => {
    const event = events.get(c.req.valid("param").id);
    return event ? handle(event, c) : c.json({ message: "No such event" }, 404);
  };

  route(
    {
      method: "post",
      path: "/events",
      request: { body: { ...json(NewEvent), required: true } },
      responses: { 201: json(Event) },
    },
    (c) => {
      const { code: _code, ...event } = {
        ...c.req.valid("json"),
        id: randomUUID(),
        cancelled: false,
      };
      events.set(event.id, event);
      return c.json(event, 201);
    },
  );
  const query = z.object({
    limit: z.coerce.number().int().min(1).max(50).default(10),
    kind: fields.kind.optional(),
  });
  route(
    {
      method: "get",
      path: "/events",
      request: { query },
      responses: { 200: json(z.array(Event)) },
    },
    (c) => c.json([...events.values()].slice(-c.req.valid("query").limit)),
  );
  route(
    { method: "get", path: "/events/{id}", request: { params }, responses },
    withEvent((event, c) => c.json(event)),
  );
  const body = { ...json(z.object({ count: z.int().min(1).max(500) })), required: true };
  route(
    { method: "post", path: "/events/{id}/reservations", request: { params, body }, responses },
    withEvent((event, c) => {
      const reserved = event.reserved + c.req.valid("json").count;
      return reserved > event.seats
        ? c.json({ message: "Sold out" }, 422)
        : c.json(Object.assign(event, { reserved }));
    }),
  );
  const middleware = (c, next) =>
    c.req.header("authorization") === `Bearer ${KEY}` ? next() : c.text("Unauthorized", 401);
  route(
    {
      method: "delete",
      path: "/events/{id}",
      request: { params },
      security: [{ bearer: [] }],
      middleware,
      responses,
    },
    withEvent((event, c) => c.json(Object.assign(event, { cancelled: true }))),
  );
  app.doc("/doc", { openapi: "3.0.0", info: { title: "Events", version: "1" } });
  return app;
}
