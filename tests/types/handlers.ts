import {
  App,
  Controller,
  defineMiddleware,
  dependency,
  type DtoData,
  dtoData,
  get,
  HttpRequest,
  type ListenerArguments,
  mount,
  NotFoundException,
  param,
  post,
  provide,
  redirect,
  reply,
  route,
  sse,
  typeVar,
  websocket,
  WebSocketListener,
  websocketListener,
} from "alidade";
import express from "express";
import { Hono } from "hono";
import { expectTypeOf } from "vitest";
import { z } from "zod";

const Book = z.object({
  title: z.string(),
  kind: z.enum(["new", "used"]),
  qty: z.int().default(1),
});
type Book = z.infer<typeof Book>;
const shelf = dependency<Map<string, Book>>("shelf");
const count = dependency<number>("count");

// Path values

get(
  "/{a:str}/{b:uuid}/{c:int}/{d:float}/{e:decimal}/{f:date}/{g:time}/{h:datetime}/{i:timedelta}/{j:path}",
  ({ params }) => {
    expectTypeOf(params).toEqualTypeOf<{
      a: string;
      b: string;
      c: number;
      d: number;
      e: string;
      f: string;
      g: string;
      h: Date;
      i: number;
      j: string;
    }>();
  },
);
get(["/pages", "/pages/{n:int}"], ({ params }) =>
  expectTypeOf(params.n).toEqualTypeOf<number | undefined>(),
);
get("/{at:int}", { params: { at: z.date(), shop: z.int() } }, ({ params }) => {
  expectTypeOf(params).toEqualTypeOf<{ at: Date; shop: number }>();
});
// @ts-expect-error The path has no such parameter.
get("/{id:int}", ({ params }) => params.name);

// Parameters, the body and dependencies

post(
  "/",
  {
    query: {
      full: z.boolean().default(false),
      size: param(z.int().optional(), { name: "page-size" }),
    },
    headers: { tenant: z.string() },
    cookies: { theme: z.enum(["dark", "light"]) },
    data: Book,
    inject: { books: shelf },
    guards: [(connection, handler) => console.log(connection.path, handler.opt.role)],
  },
  ({ query, headers, cookies, data, books, request }) => {
    expectTypeOf(query).toEqualTypeOf<{ full: boolean; size: number | undefined }>();
    expectTypeOf(headers.tenant).toEqualTypeOf<string>();
    expectTypeOf(cookies.theme).toEqualTypeOf<"dark" | "light">();
    expectTypeOf(data).toEqualTypeOf<Book>();
    expectTypeOf(books).toEqualTypeOf<Map<string, Book>>();
    expectTypeOf(request).toEqualTypeOf<HttpRequest>();
  },
);
post("/", { data: dtoData(Book) }, ({ data }) => expectTypeOf(data).toEqualTypeOf<DtoData<Book>>());
// @ts-expect-error No such query parameter.
get("/", { query: { a: z.int() } }, ({ query }) => query.b);
// @ts-expect-error It was not injected.
get("/", {}, ({ shelf }) => shelf);
// @ts-expect-error No body is declared.
post("/", ({ data }) => data.title);
// @ts-expect-error No such option.
get("/", { guard: [] }, () => "");
// @ts-expect-error `route` needs its methods.
route("/", {}, () => "");

class LocalRequest extends HttpRequest {
  language = "en";
}
get("/", { requestClass: LocalRequest }, ({ request }) => request.language);

// Results

const emma: Book = { title: "Emma", kind: "used", qty: 1 };
get("/", { returns: Book }, () => ({ title: "Emma", kind: "new", qty: 1, extra: true }));
get("/", { returns: Book }, async () => ({ title: "Emma", kind: "new", qty: 1 }));
get("/", { returns: Book }, async () =>
  reply({ title: "Emma", kind: "new", qty: 1 }, { status: 202 }),
);
get("/", { returns: Book }, ({ request }) => (request.query.size ? emma : redirect("/elsewhere")));
get("/", { returns: Book }, () => sse([{ data: emma }]));
get("/", { returns: z.array(Book) }, () => []);
get("/", { returns: z.array(Book) }, (): readonly Book[] => []);
get("/", { returns: Book, responses: { 409: z.string() } }, () => reply("taken", { status: 409 }));
// @ts-expect-error A field is missing.
get("/", { returns: Book }, () => ({ title: "Emma" }));
// @ts-expect-error A field has the wrong type.
get("/", { returns: Book }, async () => reply({ ...emma, qty: "1" }));
// @ts-expect-error Nothing is returned.
get("/", { returns: Book }, () => {});

const Folder = z.object({
  name: z.string(),
  get kids() {
    return z.array(Folder);
  },
});
get("/", { returns: Folder }, () => ({ name: "a", kids: [{ name: "b", kids: [] }] }));
get("/", { returns: z.array(Book) }, async () => {
  if (emma.qty > 1) return [emma];
  return [{ title: "Emma", kind: "new", qty: 1 }];
});

export function echoing<Model>(save: (model: Model) => Model) {
  const T = typeVar<Model>("T");
  return post("/", { data: T, returns: T }, ({ data }) => save(data));
}

const double = get("/{n:int}", async ({ params }) => params.n * 2);
expectTypeOf(double.fn).returns.toEqualTypeOf<Promise<number>>();
expectTypeOf(double.copy({ opt: {} }).fn).toEqualTypeOf(double.fn);

// Providers

provide(shelf, () => new Map(), { cache: true });
provide(
  count,
  { inject: { shelf }, query: { add: z.int() } },
  async ({ shelf, query }) => shelf.size + query.add,
);
provide(count, async function* () {
  yield 1;
});
provide(
  dependency<{ size: number }>("sized"),
  class {
    size = 1;
  },
);
// @ts-expect-error The value is not the token's type.
provide(count, () => "one");
// @ts-expect-error Nor is what it yields.
provide(count, function* () {
  yield "one";
});

// Middleware, mounts, sockets and layers

const tenancy = defineMiddleware({
  headers: { tenant: z.int() },
  handle:
    (next) =>
    (connection, { headers }) => {
      expectTypeOf(headers.tenant).toEqualTypeOf<number>();
      return next(connection);
    },
});

class SoldOut extends NotFoundException {
  isbn = "";
}

class Shelf extends Controller {
  path = "/shelf";
  middleware = [tenancy];
  list = get("/", () => []);
}
export class Wrong extends Controller {
  // @ts-expect-error A field is checked as the option that it is.
  guards = "staff";
}

class Chat extends WebSocketListener {
  data = Book;
  inject = { count };

  onReceive({ data, count }: ListenerArguments<Chat>) {
    expectTypeOf(data).toEqualTypeOf<Book>();
    expectTypeOf(count).toEqualTypeOf<number>();
  }
}

export const app = new App({
  routes: [
    Shelf,
    Chat,
    mount("/express", express()),
    mount("/hono", new Hono()),
    mount("/fetch", (request) => new Response(request.url)),
    websocket("/{room:int}", ({ socket, params }) => socket.sendText(params.room.toFixed())),
    websocketListener("/text", ({ data }) => data.toUpperCase()),
    websocketListener("/bytes", { receiveMode: "binary" }, ({ data }) => data.byteLength),
    websocketListener(
      "/books",
      {
        data: Book,
        returns: Book,
        inject: { count },
        onAccept: ({ socket, count }) => socket.sendJson(count + 1),
      },
      ({ data }) => data,
    ),
  ],
  middleware: [
    (next) => async (connection) => (connection.path === "/" ? reply("home") : next(connection)),
  ],
  exceptionHandlers: [[SoldOut, (_, error: SoldOut) => error.isbn]],
  onAppInit: [
    (config) => {
      config.onStartup.push((app) => app.state);
    },
  ],
});
