import {
  App,
  get,
  HttpRequest,
  PayloadTooLargeException,
  PermissionDeniedException,
  post,
} from "alidade";
import { createAsyncTestClient, RequestFactory } from "alidade/testing";
import { describe, expect, test } from "vitest";

const factory = new RequestFactory();

test.each(["get", "post", "put", "patch", "delete", "head", "options"])(
  "%s makes a request",
  (verb) => {
    const request = factory[verb]();
    expect(request).toBeInstanceOf(HttpRequest);
    expect([request.method, request.url.href]).toEqual([
      verb.toUpperCase(),
      "http://testserver.local/",
    ]);
  },
);

test.each([[{}], [[]], [0], [false], [null], [""]])(
  "the JSON body %j reads back as itself",
  async (json) => {
    expect(await factory.post("/", { json }).json()).toEqual(json);
  },
);

test("a request looks as it does to a handler", async () => {
  const view = async (request) => ({
    class: request.constructor.name,
    url: request.url.href,
    path: request.path,
    params: request.params,
    query: [...request.query],
    headers: request.headers.toJSON(),
    cookies: { ...request.cookies },
    client: request.client,
    route: request.route.path,
    form: [...(await request.form())],
  });
  const parts = {
    query: { tag: ["a b", "ü"] },
    headers: { "X-Role": "staff", "x-absent": undefined },
    cookies: { theme: "dark; blue" },
    form: { title: "Emma & Co" },
  };
  await using client = await createAsyncTestClient([
    post("/shelves/{id:int}/{name}", ({ request }) => view(request)),
  ]);

  const served = await client.post("/shelves/7/a%2520b", parts);
  const made = new RequestFactory({ app: client.app }).post("/shelves/7/a%2520b", parts);
  expect(await view(made)).toEqual(served.json());
  expect(made.params).toEqual({ id: 7, name: "a%20b" });
});

test("a multipart body reads back with its file", async () => {
  const multipart = { title: "Emma", cover: new File(["pixels"], "emma.png") };
  const form = await factory.post("/", { multipart }).form();
  expect([form.get("title"), await form.get("cover").text()]).toEqual(["Emma", "pixels"]);
});

test("it carries what middleware would have added", () => {
  const added = {
    params: { id: 3 },
    session: { cart: [1] },
    user: { name: "ada" },
    auth: "token",
    state: { seen: true },
  };
  const { params, session, user, auth, state } = factory.get("/", added);
  expect({ params, session, user, auth, state }).toEqual(added);
});

test("requests share no session and no state", () => {
  const first = factory.get();
  first.session.cart = [1];
  first.state.seen = true;
  const second = factory.get();
  expect([second.session, second.state, second.user]).toEqual([{}, {}, undefined]);
});

test("the factory's defaults apply, and a request's headers beat them", () => {
  const request = new RequestFactory({
    baseUrl: "https://shop.test:8443/api",
    headers: { a: "1", b: "1" },
    clientAddress: { host: "203.0.113.9", port: 1 },
  }).get("/books", { headers: { b: "2" } });
  expect(request.url.href).toBe("https://shop.test:8443/api/books");
  expect([request.headers.get("a"), request.headers.get("b")]).toEqual(["1", "2"]);
  expect([request.scheme, request.client.host]).toEqual(["https", "203.0.113.9"]);
});

test("a guard is tested with a request and a copy of its handler", () => {
  const needsRole = (connection, handler) => {
    if (connection.headers.get("x-role") !== handler.opt.role)
      throw new PermissionDeniedException();
  };
  const handler = get("/", { opt: { role: "staff" } }, () => "ok");
  const guest = factory.get("/", { headers: { "x-role": "guest" } });
  expect(() => needsRole(guest, handler)).toThrow(PermissionDeniedException);
  expect(() => needsRole(guest, handler.copy({ opt: { role: "guest" } }))).not.toThrow();
});

describe("with an app", () => {
  class ShopRequest extends HttpRequest {}
  const app = new App({
    state: { open: true },
    routes: [
      post(
        "/notes",
        { requestClass: ShopRequest, maxBodySize: 4, opt: { role: "staff" } },
        () => {},
      ),
    ],
  });
  const forApp = new RequestFactory({ app });

  test("the matched route gives the class, the opt and the size limit", async () => {
    const request = forApp.post("/notes", { body: "12345" });
    expect(request).toBeInstanceOf(ShopRequest);
    expect(request.route.opt).toEqual({ role: "staff" });
    await expect(request.text()).rejects.toThrow(PayloadTooLargeException);
  });

  test("any other path has the app but no route", () => {
    const request = forApp.get("/elsewhere");
    expect([request.app.state.open, request.route]).toEqual([true, undefined]);
  });
});

test("a misspelt option is refused", () => {
  expect(() => factory.get("/", { header: {} })).toThrow(
    'GET / has no option "header". Did you mean "headers"?',
  );
  expect(() => new RequestFactory({ baseURL: "http://a.test" })).toThrow('Did you mean "baseUrl"?');
});
