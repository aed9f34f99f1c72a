import { PGlite } from "@electric-sql/pglite";
import {
  App,
  ConflictException,
  dto,
  dtoData,
  get,
  patch,
  post,
  redirect,
  reply,
  StoreUnavailableException,
} from "alidade";
import { DrizzlePlugin, tableSchema } from "alidade/plugins/drizzle";
import { pgStoreColumns, SqlStore } from "alidade/stores/sql";
import { fuzzApi } from "alidade/fuzz";
import { AsyncTestClient, createAsyncTestClient, fake } from "alidade/testing";
import { eq, sql } from "drizzle-orm";
import { drizzle as onSqlite } from "drizzle-orm/libsql";
import { drizzle as onPostgres } from "drizzle-orm/node-postgres";
import * as pg from "drizzle-orm/pg-core";
import { drizzle as onPglite } from "drizzle-orm/pglite";
import * as sqlite from "drizzle-orm/sqlite-core";
import { Client } from "pg";
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { z } from "zod";
import { hasPostgres, startPostgres } from "../../../services/postgres.ts";
import { folderWith } from "../../files/folder.ts";
import { recordingLogger } from "../../recording.ts";
import { testStores } from "../../stores/contract.ts";
import { CREATE_ITEMS, items } from "./tables.ts";

const nodesIn = ({ integer }, table) =>
  table("nodes", { id: integer().notNull(), parent: integer() });

// A missing parent shows only at the commit.
const CREATE_NODES = `create table nodes (
  id integer primary key, parent integer references nodes (id) deferrable initially deferred
)`;

let server;
beforeAll(async () => {
  if (hasPostgres) server = await startPostgres();
});
afterAll(() => server?.[Symbol.asyncDispose]());

async function onServer(connect) {
  const db = await connect(server.url);
  await db.execute("drop table if exists nodes, stock_items");
  return { db, close: () => db.$client.end() };
}

const POSTGRES = { isPostgres: true, nodes: nodesIn(pg, pg.pgTable) };

const DATABASES = [
  {
    name: "PostgreSQL",
    fuzzed: true,
    hasStore: true,
    ...POSTGRES,
    missing: !hasPostgres,
    open: () => onServer(onPostgres),
  },
  {
    name: "PostgreSQL over one connection",
    ...POSTGRES,
    missing: !hasPostgres,
    open: () =>
      onServer(async (url) => {
        const client = new Client(url);
        await client.connect();
        return onPostgres(client);
      }),
  },
  {
    name: "PGlite",
    fuzzed: !hasPostgres,
    hasStore: true,
    ...POSTGRES,
    open: async () => {
      const client = await PGlite.create();
      return { db: onPglite(client), close: () => client.close() };
    },
  },
  {
    name: "SQLite",
    nodes: nodesIn(sqlite, sqlite.sqliteTable),
    open: async () => {
      const db = onSqlite(":memory:");
      return { db, close: () => db.$client.close() };
    },
  },
];

describe.each(DATABASES.filter(({ missing }) => !missing))(
  "$name",
  ({ open, nodes, isPostgres, fuzzed, hasStore }) => {
    let db, close, database, app;
    const run = (statement) => db[isPostgres ? "execute" : "run"](sql.raw(statement));
    const ids = async (from = db) =>
      (await from.select().from(nodes).orderBy(nodes.id)).map(({ id }) => id);
    const openClient = () =>
      AsyncTestClient.open(app, { raiseServerExceptions: false, timeoutMs: 20_000 });

    beforeAll(async () => {
      ({ db, close } = await open());
      await run(CREATE_NODES);
      if (isPostgres) await run(CREATE_ITEMS);
      database = new DrizzlePlugin({ db });
      const inject = { tx: database.tx };
      const query = {
        ending: z.enum(["refuse", "crash", "swallow", "answer", "redirect"]).optional(),
      };
      const add = post("/", { data: nodes, query, inject }, async ({ data, query, tx }) => {
        await tx.insert(nodes).values(data);
        await new Promise((resolve) => setImmediate(resolve));
        if (query.ending === "refuse") throw new ConflictException();
        if (query.ending === "crash") throw new Error("crash");
        if (query.ending === "answer") return reply("no", { status: 422 });
        if (query.ending === "redirect") return redirect("/", { status: 303 });
        if (query.ending === "swallow")
          await tx
            .insert(nodes)
            .values(data)
            .catch(() => {});
      });
      const list = get("/", { inject: { db: database.db } }, (args) => ids(args.db));
      app = new App({ routes: [add, list], plugins: [database], logger: recordingLogger().logger });
    });
    afterAll(() => close?.());
    beforeEach(() => run("delete from nodes"));

    test("a request's changes are kept by the time of its reply", async () => {
      await using client = await openClient();
      expect((await client.post("/", { json: { id: 1 } })).status).toBe(201);
      expect(await ids()).toEqual([1]);
      await client.post("/?ending=redirect", { json: { id: 2 } });
      expect(await ids()).toEqual([1, 2]);
    });

    test.each([
      ["refuse", 409],
      ["crash", 500],
      ["answer", 422],
    ])("they are undone when the handler fails: %s", async (ending, status) => {
      await using client = await openClient();
      expect((await client.post("/", { json: { id: 1 }, query: { ending } })).status).toBe(status);
      expect(await ids()).toEqual([]);
    });

    test("a commit that fails is an error, not a 201, and the next request works", async () => {
      await using client = await openClient();
      expect((await client.post("/", { json: { id: 1, parent: 99 } })).status).toBe(500);
      expect((await client.post("/", { json: { id: 2 } })).status).toBe(201);
      expect(await ids()).toEqual([2]);
    });

    test("after a swallowed failure, the reply agrees with what was kept", async () => {
      await using client = await openClient();
      const { status } = await client.post("/?ending=swallow", { json: { id: 1 } });
      expect([status, await ids()]).toEqual(isPostgres ? [500, []] : [201, [1]]);
    });

    async function postMany(client) {
      const posts = Array.from({ length: 24 }, (_, id) =>
        client.post(id % 3 === 0 ? "/" : "/?ending=refuse", { json: { id } }),
      );
      await Promise.all(posts);
      return (await client.get("/")).json();
    }

    test("concurrent requests keep or lose only their own changes", async () => {
      await using client = await openClient();
      expect(await postMany(client)).toEqual([0, 3, 6, 9, 12, 15, 18, 21]);
    });

    describe.runIf(hasStore)("as a store", () => {
      testStores(() => new SqlStore(db, { timeoutMs: 20_000 }));
    });

    describe("a sandbox", () => {
      test("is shared by the test and its requests, and then undone", async () => {
        await using client = await openClient();
        {
          await using sandbox = await database.sandbox(app);
          await sandbox.db.insert(nodes).values({ id: 50 });
          expect(await postMany(client)).toEqual([0, 3, 6, 9, 12, 15, 18, 21, 50]);
          expect(await ids(sandbox.db)).toHaveLength(9);
          await expect(database.sandbox(app)).rejects.toThrow("in a sandbox already");
        }
        expect((await client.get("/")).json()).toEqual([]);
      });

      test("reaches code that kept the database from before", async () => {
        const kept = database.databaseOf(app);
        for (const id of [1, 2]) {
          await using sandbox = await database.sandbox(app);
          await kept.insert(nodes).values({ id });
          expect(await ids(sandbox.db)).toEqual([id]);
        }
        expect(await ids(kept)).toEqual([]);
      });

      test.runIf(isPostgres)(
        "still fails a commit, and still defers what is deferred",
        async () => {
          await using sandbox = await database.sandbox(app);
          await using client = await openClient();
          expect((await client.post("/", { json: { id: 1, parent: 99 } })).status).toBe(500);
          expect((await client.post("/", { json: { id: 2 } })).status).toBe(201);
          await sandbox.db.insert(nodes).values({ id: 4, parent: 3 });
          await sandbox.db.insert(nodes).values({ id: 3 });
          expect(await ids(sandbox.db)).toEqual([2, 3, 4]);
        },
      );

      describe("in beforeEach", () => {
        beforeEach(async () => (await database.sandbox(app)).rollBack);

        test.each([1, 2])("lets test %i insert the same row", async () => {
          await using client = await openClient();
          expect((await client.post("/", { json: { id: 1 } })).status).toBe(201);
        });
      });
    });

    describe.runIf(isPostgres)("a table as a type", () => {
      function openItems() {
        const inject = { tx: database.tx };
        const add = post("/", { data: items, returns: items, inject }, async ({ data, tx }) => {
          const [item] = await tx.insert(items).values(data).returning();
          return item;
        });
        const changes = dto(tableSchema(items), { partial: true, renameStrategy: "kebab" });
        const options = { data: dtoData(items), dto: changes, returns: items, inject };
        const edit = patch("/{id:int}", options, async ({ params, data, tx }) => {
          const [item] = await tx
            .update(items)
            .set(data.values)
            .where(eq(items.id, params.id))
            .returning();
          return item;
        });
        return createAsyncTestClient([add, edit], { plugins: [database] });
      }

      test("the database fills in what is generated or left out, and a patch keeps the rest", async () => {
        await using client = await openItems();
        const json = { id: -5, shout: "no", name: "tea", price: "999.99", weight: 1e300 };
        const item = (await client.post("/", { json })).json();
        expect(item).toMatchObject({ shout: "TEA", quantity: 1, price: "999.99", labels: null });
        expect(item.id).toBeGreaterThan(0);
        expect(Date.parse(item.addedAt)).toBeGreaterThan(0);

        const edited = await client.patch(`/${item.id}`, { json: { "best-before": "2030-01-02" } });
        expect(edited.json()).toMatchObject({
          "best-before": "2030-01-02",
          "added-at": item.addedAt,
          weight: 1e300,
        });
      });

      test("values at a column's limits come back as they were sent", async () => {
        await using client = await openItems();
        const json = {
          name: "😀".repeat(20),
          rate: -99.99,
          serial: "9999",
          batch: "00000000-0000-0000-0000-000000000001",
          notes: { "😀": [null, "\\u0000"] },
          addedAt: "0100-01-01T00:00:00.000Z",
        };
        expect((await client.post("/", { json })).json()).toMatchObject(json);
      });

      test.runIf(fuzzed)(
        "no request that the document allows is refused by the table",
        async () => {
          await using client = await openItems();
          const { failures, operations } = await fuzzApi(client, {
            seed: 1,
            runs: 30,
            focus: ["POST /"],
          });
          expect(failures).toEqual([]);
          expect(operations[0].statuses).toHaveProperty("201");
        },
      );

      test.runIf(fuzzed).each([
        ["name", "x".repeat(21)],
        ["name", "a\0b"],
        ["quantity", 40_000],
        ["quantity", null],
        ["price", "cheap"],
        ["price", "1000"],
        ["price", "1.005"],
        ["bestBefore", "2030-02-30"],
        ["bestBefore", "0000-01-01"],
        ["labels", ["\0"]],
        ["ratio", 1e-50],
        ["rate", 99.999],
        ["serial", "10000"],
        ["notes", { a: ["\0"] }],
        ["notes", { "\ud800": 1 }],
        ["addedAt", "0050-01-01T00:00:00Z"],
        ["addedAt", "9999-12-31T23:59:59-10:00"],
      ])("what the column cannot hold is a 400: %s %j", async (key, value) => {
        await using client = await openItems();
        const response = await client.post("/", { json: { name: "tea", [key]: value } });
        expect(response.json()).toMatchObject({ extra: [{ key: expect.stringContaining(key) }] });
      });
    });
  },
);

describe("connecting", () => {
  const events: string[] = [];
  const database = new DrizzlePlugin({
    connect: () => (events.push("connect"), onSqlite(":memory:")),
    close: (db) => (events.push("close"), db.$client.close()),
  });
  const other = new DrizzlePlugin({ name: "other", db: onSqlite(":memory:") });
  const tables = get("/", { inject: { tx: database.tx, other: other.tx } }, async (args) => [
    await args.tx.all(sql`select name from sqlite_master`),
    await args.other.all(sql`select name from sqlite_master`),
  ]);
  const app = new App({
    routes: [tables],
    plugins: [database, other],
    onStartup: [(started) => database.databaseOf(started).run(sql`create table made (x)`)],
  });

  test("the database lives from start-up to shutdown, beside any other", async () => {
    events.length = 0;
    for (const _ of [1, 2]) {
      await using client = await AsyncTestClient.open(app);
      expect((await client.get("/")).json()).toEqual([[{ name: "made" }], []]);
    }
    expect(events).toEqual(["connect", "close", "connect", "close"]);
    expect(() => database.databaseOf(app).select()).toThrow("not connected");
  });

  test("transactions follow an override of the database", async () => {
    const overrides = [fake(database.db, onSqlite(":memory:"))];
    await using client = await AsyncTestClient.open(app, { overrides });
    expect((await client.get("/")).json()).toEqual([[], []]);
  });
});

test("a store on the plugin's database follows it through restarts and sandboxes", async () => {
  const url = `file:${folderWith()}/shop.db`;
  const database = new DrizzlePlugin({
    connect: () => onSqlite(url),
    close: (db) => db.$client.close(),
  });
  const app = new App({ plugins: [database] });
  let store;
  for (const count of [1, 2]) {
    await using _ = await app.start();
    store ??= new SqlStore(database.databaseOf(app));
    expect(await store.increment("n")).toBe(count);
    await using _sandbox = await database.sandbox(app);
    expect(await store.increment("n", { by: 10 })).toBe(count + 10);
  }
});

test("a synchronous driver is refused a transaction, which it would commit too soon", async () => {
  const db = new sqlite.BaseSQLiteDatabase("sync", new sqlite.SQLiteSyncDialect());
  const database = new DrizzlePlugin({ db });
  const route = get("/", { inject: { tx: database.tx } }, () => "");
  await using client = await createAsyncTestClient([route], { plugins: [database] });
  await expect(client.get("/")).rejects.toThrow("A synchronous driver");
});

test.runIf(hasPostgres)("each transaction gets the plugin's settings", async () => {
  const { db, close } = await onServer(onPostgres);
  await using _ = { [Symbol.asyncDispose]: close };
  const database = new DrizzlePlugin({ db, transaction: { isolationLevel: "serializable" } });
  const show = get("/", { inject: { tx: database.tx } }, async ({ tx }) => {
    return (await tx.execute("show transaction_isolation")).rows;
  });
  await using client = await createAsyncTestClient([show], { plugins: [database] });
  expect((await client.get("/")).json()).toEqual([{ transaction_isolation: "serializable" }]);
});

test.runIf(hasPostgres)("a connection that breaks costs one request, and no more", async () => {
  const db = onPostgres({ connection: { connectionString: server.url, max: 1 } });
  const database = new DrizzlePlugin({ db });
  const options = { query: { die: z.boolean().optional() }, inject: { tx: database.tx } };
  const route = get("/", options, async ({ query, tx }) => {
    if (query.die) await tx.execute("select pg_terminate_backend(pg_backend_pid())");
  });
  await using client = await createAsyncTestClient([route], {
    plugins: [database],
    raiseServerExceptions: false,
  });
  const statusOf = async (path) => (await client.get(path)).status;
  expect([await statusOf("/?die=1"), await statusOf("/")]).toEqual([500, 200]);
  // This one is lost before its BEGIN.
  db.$client.once("acquire", ({ connection }) => connection.stream.destroy());
  expect([await statusOf("/"), await statusOf("/")]).toEqual([500, 200]);
  await db.$client.end();
});

test.runIf(hasPostgres)(
  "a store in a user's table lasts through a restart of the server",
  async () => {
    const db = onPostgres(server.url);
    const table = pg.pgTable("carts", { ...pgStoreColumns(), note: pg.text() });
    await db.execute(`create table carts (id text primary key, format integer, namespace text,
    key text, value bytea, expires_at bigint, note text)`);
    const store = new SqlStore(db, { table });
    await store.set("k", "first");
    await db.update(table).set({ note: "mine" });
    await server.stop();
    await expect(store.get("k")).rejects.toThrow(StoreUnavailableException);
    await server.start();
    await store.set("k", "second");
    expect(await db.select().from(table)).toMatchObject([
      { format: 1, key: "k", value: Buffer.from("second"), note: "mine" },
    ]);
    await db.$client.end();
  },
);
