import { AsyncTestClient } from "alidade/testing";
import { expect, test } from "vitest";
import { app } from "../app.ts";
import { database } from "../database.ts";
import { AUSTEN, EMMA } from "../opening-stock.ts";
import { STAFF_KEY } from "../members.ts";

const asStaff = { headers: { "x-api-key": STAFF_KEY } };
const persuasion = { title: "Persuasion", authorId: AUSTEN.id, genre: "novel", priceCents: 750 };

test("anyone can browse, and nobody sees what a book cost the shop", async () => {
  await using client = await AsyncTestClient.open(app);
  const response = await client.get("/v1/books", { query: { genre: "novel" } });
  expect(response.json()).toMatchObject([{ title: "Emma", priceCents: 899 }]);
  expect(response.text()).not.toMatch(/cost/i);
});

test("only staff add books", async () => {
  await using client = await AsyncTestClient.open(app);
  expect((await client.post("/v1/books", { json: persuasion })).status).toBe(401);

  const added = await client.post("/v1/books", { json: persuasion, ...asStaff });
  expect(added.status).toBe(201);
  const found = await client.get(added.headers.get("location"));
  expect(found.json()).toMatchObject({ ...persuasion, inStock: 0 });
});

test("a bad book is refused under the names that the client used", async () => {
  await using client = await AsyncTestClient.open(app, asStaff);
  const response = await client.post("/v1/books", { json: { ...persuasion, priceCents: -1 } });
  expect(response.json()).toMatchObject({
    status_code: 400,
    extra: [{ key: "priceCents", source: "body" }],
  });
});

test("a patch changes only what it sends", async () => {
  await using client = await AsyncTestClient.open(app, asStaff);
  const response = await client.patch(`/v1/books/${EMMA.id}`, { json: { priceCents: 500 } });
  expect(response.json()).toMatchObject({ title: "Emma", priceCents: 500, inStock: 12 });
});

test("a removed book is gone", async () => {
  await using client = await AsyncTestClient.open(app, asStaff);
  expect((await client.delete(`/v1/books/${EMMA.id}`)).status).toBe(204);
  expect((await client.get(`/v1/books/${EMMA.id}`)).status).toBe(404);
});

test("views are counted in a store", async () => {
  await using client = await AsyncTestClient.open(app);
  const views = app.stores.get("views");
  await views.deleteAll();
  await client.get(`/v1/books/${EMMA.id}`);
  await client.get(`/v1/books/${EMMA.id}`);
  expect(String(await views.get(EMMA.id))).toBe("2");
});

test("authors and publishers share a controller, and each has its own fields", async () => {
  await using client = await AsyncTestClient.open(app, asStaff);
  const json = { name: "Anonymous", born: "1900-01-01", city: "Bath" };
  const [author, publisher] = [
    await client.post("/v1/authors", { json }),
    await client.post("/v1/publishers", { json }),
  ];
  expect(Object.keys(author.json())).toEqual(["id", "name", "born"]);
  expect(Object.keys(publisher.json())).toEqual(["id", "name", "city"]);
});

test("the count of each genre is cached for everybody", async () => {
  await using client = await AsyncTestClient.open(app);
  const before = (await client.get("/v1/genres")).json();
  await client.post("/v1/books", { json: persuasion, ...asStaff });
  expect((await client.get("/v1/genres", asStaff)).json()).toEqual(before);

  await app.stores.get("response_cache").deleteAll();
  expect((await client.get("/v1/genres")).json()).toContainEqual({ genre: "novel", titles: 2 });
});

test("a list comes a page at a time", async () => {
  await using client = await AsyncTestClient.open(app);
  const page = async (query) => (await client.get("/v1/authors", { query })).json();
  expect(await page({ limit: 1 })).toMatchObject([{ name: "Charles Darwin" }]);
  expect(await page({ offset: 1 })).toEqual([AUSTEN]);
});

test("a sandbox takes back what the shop wrote", async () => {
  await using client = await AsyncTestClient.open(app, asStaff);
  const path = `/v1/books/${EMMA.id}`;
  await client.patch(path, { json: { inStock: 5 } });
  const sandbox = await database.sandbox(app);
  await client.patch(path, { json: { inStock: 1 } });
  expect((await client.get(path)).json()).toMatchObject({ inStock: 1 });
  await sandbox.rollBack();
  expect((await client.get(path)).json()).toMatchObject({ inStock: 5 });
});
