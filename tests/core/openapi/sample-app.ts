import {
  App,
  defineMiddleware,
  del,
  dependency,
  dto,
  dtoData,
  get,
  mark,
  NotAuthorizedException,
  NotFoundException,
  param,
  patch,
  post,
  provide,
  Router,
  websocket,
} from "alidade";
import { z } from "zod";

const Folder = z
  .object({ name: z.string(), kids: z.lazy(() => z.array(Folder)) })
  .meta({ id: "Folder" });

const Item = z
  .object({
    id: mark(z.int(), "read-only"),
    item_name: z.string().min(1).describe("What it is <b>called</b>"),
    qty: z.int().default(1),
    rank: z.number().nullable(),
    added_at: z.date().optional(),
    pin: mark(z.string().meta({ examples: ["SECRET"] }), "write-only").default("SECRET"),
    cost: mark(z.number(), "private").default(0),
  })
  .meta({
    id: "Item",
    examples: [{ id: 1, item_name: "Lamp", qty: 2, rank: null, pin: "SECRET", cost: 4242 }],
  });

const lamp = { id: 1, item_name: "Lamp", qty: 2, rank: null, pin: "SECRET", cost: 4242 };
const camel = { renameStrategy: "camel" };
const page = dependency("page");

const keyed = defineMiddleware({
  name: "keyed",
  headers: { trace: param(z.string().optional(), { name: "X-Trace" }) },
  security: [{ key: [] }],
  securitySchemes: { key: { type: "apiKey", in: "header", name: "X-Key" } },
  raises: [NotAuthorizedException],
  handle: (next) => next,
});

const items = new Router({
  path: "/items",
  tags: ["Items"],
  dto: dto(Item, camel),
  dependencies: [
    provide(page, { query: { page: z.int().min(1).default(1) } }, ({ query }) => query.page),
  ],
  routes: [
    get("/", { summary: "List items", inject: { page }, returns: z.array(Item) }, () => [lamp]),
    get(
      "/{id:int}",
      // A form's input hides the form's property of the same name.
      {
        name: "findItem",
        query: { dataset: z.string().optional() },
        returns: Item,
        raises: [NotFoundException],
      },
      ({ params }) => {
        if (params.id !== 1) throw new NotFoundException();
        return lamp;
      },
    ),
    post(
      "/",
      { summary: "Add an item", data: dtoData(Item), returns: Item, middleware: [keyed] },
      ({ data }) => data.create({ id: 2 }),
    ),
    patch(
      "/{id:int}",
      { data: dtoData(Item), dto: dto(Item, { ...camel, partial: true }), returns: Item },
      ({ data }) => data.update(lamp),
    ),
    del("/{id:int}", { deprecated: true }, () => {}),
  ],
});

export const app = new App({
  openapi: {
    title: "Stock <room>",
    version: "2.0",
    tags: [{ name: "Items", description: "What we hold" }],
  },
  routes: [
    items,
    post("/folders", { data: Folder, returns: Folder }, ({ data }) => data),
    post(
      "/covers",
      { data: z.object({ cover: z.file() }), dataEncoding: "multipart", returns: z.int() },
      ({ data }) => data.cover.size,
    ),
    get("/health", { returns: z.string() }, () => "ok"),
    get("/hidden", { includeInSchema: false }, () => "ok"),
    websocket("/live", () => {}),
  ],
});
