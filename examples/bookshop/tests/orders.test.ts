import { provide } from "alidade";
import { AsyncTestClient } from "alidade/testing";
import { expect, test, vi } from "vitest";
import { app } from "../app.ts";
import { mailer } from "../mailer.ts";
import { EMMA, ORIGIN } from "../opening-stock.ts";

const email = "reader@example.com";

test("an order is priced by the shop, and confirmed by mail", async () => {
  const send = vi.fn(async () => {});
  await using client = await AsyncTestClient.open(app, {
    overrides: [provide(mailer, () => ({ send }))],
  });

  const lines = [{ bookId: EMMA.id, quantity: 2 }, { bookId: ORIGIN.id }];
  const order = (await client.post("/v1/orders", { json: { email, lines, totalCents: 1 } })).json();

  expect(order.totalCents).toBe(2 * 899 + 1250);
  expect(send).toHaveBeenCalledWith(email, expect.stringContaining(order.id));
});

test("an order that cannot be filled takes nothing from stock", async () => {
  await using client = await AsyncTestClient.open(app);
  const lines = [
    { bookId: EMMA.id },
    { bookId: ORIGIN.id, quantity: 2 },
    { bookId: ORIGIN.id, quantity: 2 },
  ];
  expect((await client.post("/v1/orders", { json: { email, lines } })).status).toBe(409);
  expect((await client.get(`/v1/books/${EMMA.id}`)).json().inStock).toBe(12);
});

test("the feed tells of each sale as it happens", async () => {
  await using client = await AsyncTestClient.open(app);
  await using events = await client.sse("/v1/feed");
  await client.post("/v1/orders", { json: { email, lines: [{ bookId: EMMA.id }] } });

  const stock = [];
  for await (const { data } of events) {
    if (stock.push(JSON.parse(data).inStock) === 3) break;
  }
  expect(stock).toEqual([12, 3, 11]);
});
