import { fuzzApi } from "alidade/fuzz";
import { AsyncTestClient } from "alidade/testing";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { app } from "../../examples/bookshop/app.ts";
import { STAFF_KEY } from "../../examples/bookshop/members.ts";
import { AUSTEN, EMMA, ORIGIN } from "../../examples/bookshop/opening-stock.ts";
import { hasPostgres, startPostgres } from "../services/postgres.ts";

const headers = { "x-api-key": STAFF_KEY };
const open = () => AsyncTestClient.open(app, { headers });

function keepsItsRules() {
  test("ten customers at once share three copies, and the losers take nothing", async () => {
    await using client = await open();
    const lines = [{ bookId: EMMA.id }, { bookId: ORIGIN.id.toUpperCase() }];
    const orders = Array.from({ length: 10 }, (_, n) =>
      client.post("/v1/orders", {
        json: { email: "reader@example.com", lines: n % 2 ? lines : lines.toReversed() },
      }),
    );
    const statuses = (await Promise.all(orders)).map(({ status }) => status);
    expect(statuses.toSorted((a, b) => a - b)).toEqual([201, 201, 201, ...Array(7).fill(409)]);
    expect((await client.get("/v1/books")).json()).toMatchObject([{ inStock: 9 }, { inStock: 0 }]);
    expect((await client.get("/v1/orders")).json()).toHaveLength(3);
  });

  test("it fuzzes clean, and every operation is reached", async () => {
    const { failures, operations } = await fuzzApi(app, { seed: 1, runs: 5, headers });
    expect(failures).toEqual([]);
    const adding = operations.find(({ method, path }) => `${method} ${path}` === "POST /v1/books");
    expect(adding?.statuses).toHaveProperty("201");
    const unreached = operations.filter(
      ({ statuses }) => !Object.keys(statuses).some((status) => status.startsWith("2")),
    );
    expect(unreached).toEqual([]);
  }, 120_000);
}

describe("the bookshop in memory", keepsItsRules);

describe.runIf(hasPostgres)("the bookshop with DATABASE_URL", () => {
  let postgres;
  beforeAll(async () => {
    postgres = await startPostgres();
    vi.stubEnv("DATABASE_URL", postgres.url);
  });
  afterAll(async () => {
    vi.unstubAllEnvs();
    await postgres?.[Symbol.asyncDispose]();
  });

  keepsItsRules();

  test("a book outlives a restart of the database, and one of the shop", async () => {
    const logged = vi.spyOn(app.logger, "error").mockImplementation(() => {});
    const json = { title: "Persuasion", authorId: AUSTEN.id, genre: "novel", priceCents: 750 };
    const first = await open();
    const location = (await first.post("/v1/books", { json })).headers.get("location");
    await postgres.stop();
    await postgres.start();
    expect((await first.get(location)).json()).toMatchObject(json);
    expect(logged).toHaveBeenCalledWith(expect.anything(), "A database connection broke");
    await first.close();

    await using second = await open();
    expect((await second.get(location)).json()).toMatchObject(json);
  });
});
