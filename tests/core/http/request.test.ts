import { get, post } from "alidade";
import { createAsyncTestClient } from "alidade/testing";
import { expect, test } from "vitest";

async function reading(read, path, options = {}) {
  const routes = [post("/{rest:path}", ({ request }) => read(request))];
  await using client = await createAsyncTestClient(routes, { baseUrl: "https://shop.test" });
  return (await client.post(path, options)).json();
}

test("a request tells its URL, path, query and client", async () => {
  const read = ({ url, path, query, client }) => [url.href, path, query.getAll("a"), client.host];
  expect(await reading(read, "//x/%C5%BC/?a=1+2&a=%203")).toEqual([
    "https://shop.test//x/%C5%BC/?a=1+2&a=%203",
    "/x/ż",
    ["1 2", " 3"],
    "127.0.0.1",
  ]);
});

test("a malformed cookie does not hide the ones beside it", async () => {
  const headers = { cookie: "broken; a=%E0%A4%A; b=good%20one; __proto__=x" };
  const read = ({ cookies }) => [cookies.b, cookies.constructor ?? null];
  expect(await reading(read, "/x", { headers })).toEqual(["good one", null]);
});

test("the body can be read more than once, and in more than one way", async () => {
  const read = async (request) => [
    await request.json(),
    await request.text(),
    (await request.bytes()).length,
  ];
  expect(await reading(read, "/x", { json: ["ż"] })).toEqual([["ż"], '["ż"]', 6]);
});

test.each([
  [({ query }) => [...query], "/x?a=%FF", {}],
  [({ url }) => [url], "/x", { headers: { host: "a/b@c" } }],
  [(request) => request.json(), "/x", { body: "{" }],
])("bad input that a handler reads by hand is a 400", async (read, path, options) => {
  expect((await reading(read, path, options)).status_code).toBe(400);
});

test("a session without its middleware says what is missing", async () => {
  await using client = await createAsyncTestClient([get("/", ({ request }) => request.session)]);
  await expect(client.get("/")).rejects.toThrow("Put sessions() in the middleware");
});
