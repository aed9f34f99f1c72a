// Never run. With `--declaration`, the compiler must be able to write down each of these types.
import * as alidade from "alidade";
import { arbitraryFor, fuzzApi, fuzzDto } from "alidade/fuzz";
import { compression, csrf, rateLimit, sessions } from "alidade/middleware";
import { JwtAuth } from "alidade/security";
import { AsyncTestClient, RequestFactory, TestClient } from "alidade/testing";
import { z } from "zod";

const { get, post, param } = alidade;

export const Book = z.object({
  id: alidade.mark(z.uuid(), "read-only"),
  by: alidade.ref("Author"),
});
export const Box = z.object({ item: alidade.typeVar("T") });
export const models = [alidade.dto(Book), alidade.dtoData(Book), alidade.offsetPagination(Book)];
export const query = { size: param(z.int(), { name: "page-size" }) };
export const shelf = alidade.dependency<string>("shelf");
export const provider = alidade.provide(shelf, { query }, () => "oak");

export class Books extends alidade.Controller {
  find = get("/{id:int}", { query, inject: { shelf } }, ({ params }) => params.id);
  add = post("/", { data: alidade.dtoData(Book) }, ({ data }) => alidade.reply(data));
  feed = get("/feed", () => alidade.sse(["a"]));
  cover = get("/cover", () => alidade.file("cover.png"));
  who = get("/who", ({ request }) => [request.client, request.headers, request.route] as const);
  chat = alidade.websocket("/chat", ({ socket }) => socket.accept());
  echo = alidade.websocketListener("/echo", { data: Book }, ({ data }) => data);
  rest = alidade.mount("/rest", () => new Response());
}

export const middleware = [
  alidade.defineMiddleware({ name: "a", query, handle: (next) => (each) => next(each) }),
  compression(),
  csrf({ secret: "s" }),
  rateLimit({ limit: 1, per: "minute" }),
  sessions(),
] as const;
export const auth = new JwtAuth({ secret: "s", retrieveUser: (claims) => claims });

export const app = new alidade.App({ routes: [Books] });
export const parts = [app.stores.get("a"), app.fileSystems, app.plugins, app.openapi] as const;
export const server = await alidade.serve(app);

export const client = await AsyncTestClient.open(app);
export const sync = TestClient.open("./app.ts");
export const response = await client.get("/");
export const streams = [await client.sse("/"), await client.websocket("/")] as const;
export const syncStreams = [sync.sse("/"), sync.websocket("/")] as const;
export const details = [client.cookies, response.trace, response.request] as const;
export const request = new RequestFactory().get("/");
export const fuzzed = [await fuzzApi(app), await fuzzDto(Book), arbitraryFor(Book)] as const;
