import { App, get, MemoryStore, post } from "alidade";
import { AsyncTestClient } from "alidade/testing";
import { describe, expect, test } from "vitest";

function logged(extra = (_note) => ({})) {
  const log = [];
  const note = (name) => async () => void log.push(name);
  const lifespan = (name) =>
    async function* () {
      log.push(name);
      yield;
      log.push(`/${name}`);
    };
  const names = [
    "beforeStartup",
    "onStartup",
    "afterStartup",
    "beforeShutdown",
    "onShutdown",
    "afterShutdown",
  ];
  const hooks = Object.fromEntries(names.map((name) => [name, [note(name)]]));
  const app = new App({
    routes: [get("/", () => "ok")],
    ...hooks,
    lifespan: [lifespan("db"), lifespan("queue")],
    ...extra(note),
  });
  return { app, log };
}

const STARTED = ["beforeStartup", "db", "queue", "onStartup", "afterStartup"];
const STOPPED = ["beforeShutdown", "/queue", "/db", "onShutdown", "afterShutdown"];

describe("start-up and shutdown", () => {
  test("run in order, once for any number of clients, and again after that", async () => {
    const { app, log } = logged();
    const [first, second] = await Promise.all([
      AsyncTestClient.open(app),
      AsyncTestClient.open(app),
    ]);
    await first.close();
    await first.close();
    expect(log).toEqual(STARTED);
    await Promise.all([second.close(), app.start().then((started) => started.close())]);
    await (await app.start()).close();
    expect(log.slice(-10)).toEqual([...STARTED, ...STOPPED]);
  });

  test("a failed start-up rejects with its error, and shuts down what had started", async () => {
    const error = new Error("no database");
    const { app, log } = logged((note) => ({
      onStartup: [() => Promise.reject(error), note("never")],
    }));
    await expect(AsyncTestClient.open(app)).rejects.toBe(error);
    expect(log).toEqual(["beforeStartup", "db", "queue", ...STOPPED]);
  });

  test("a failed shutdown step does not stop the others, and closing rejects with it", async () => {
    const error = new Error("stuck");
    const { app, log } = logged((note) => ({
      beforeShutdown: [() => Promise.reject(error), note("beforeShutdown")],
    }));
    await expect((await app.start()).close()).rejects.toBe(error);
    expect(log).toEqual([...STARTED, ...STOPPED]);
  });

  test("a hook may call its own app", async () => {
    const answers = [];
    const ask = async (app) => answers.push(await (await app.fetch("/")).text());
    const { app } = logged(() => ({ afterStartup: [ask], beforeShutdown: [ask] }));
    await (await app.start()).close();
    expect(answers).toEqual(["ok", "ok"]);
  });

  test("fetch starts the app by itself, once", async () => {
    const { app, log } = logged();
    const { fetch } = app;
    const responses = await Promise.all([fetch("/"), fetch(new Request("http://shop.test/"))]);
    expect(await Promise.all(responses.map((response) => response.text()))).toEqual(["ok", "ok"]);
    await (await app.start()).close();
    expect(log).toEqual([...STARTED, ...STOPPED]);
  });
});

describe("state", () => {
  test("its data is copied, and its instances are kept", () => {
    class Pool {}
    const initial = { list: [{ n: 1 }], seen: new Map([["a", [1]]]), pool: new Pool() };
    initial.self = initial.list;
    const { state } = new App({ state: initial });
    initial.list[0].n = 2;
    initial.seen.get("a").push(2);
    expect([state.list, state.seen.get("a")]).toEqual([[{ n: 1 }], [1]]);
    expect(state.pool).toBe(initial.pool);
    expect(state.self).toBe(state.list);
  });

  test("hooks and handlers share it", async () => {
    const routes = [post("/", ({ state }) => ++state.count)];
    await using client = await AsyncTestClient.open(
      new App({ routes, onStartup: [({ state }) => (state.count = 10)] }),
    );
    expect([(await client.post("/")).json(), client.app.state.count]).toEqual([11, 11]);
  });

  test("the read-only view is live, and refuses writes at any depth", () => {
    const app = new App({ state: { shop: { tags: [] } } });
    const view = app.readonlyState;
    app.state.open = true;
    expect(view.open).toBe(true);
    expect(() => (view.open = false)).toThrow(/read-only/);
    expect(() => delete view.shop).toThrow(/read-only/);
    expect(() => view.shop.tags.push("x")).toThrow(/read-only/);
  });
});

test("onAppInit changes a copy of the options, in turn", async () => {
  const routes = [];
  const onAppInit = [
    (config) => void config.routes.push(get("/added", ({ state }) => state.word)),
    (config) => ({ ...config, state: { word: `${config.routes.length} route` } }),
  ];
  const response = await new App({ routes, onAppInit }).fetch("/added");
  expect([await response.text(), routes]).toEqual(["1 route", []]);
});

test("stores are the given ones, or made on first use", () => {
  const given = new MemoryStore();
  const { stores } = new App({ stores: { given } });
  expect(stores.get("given")).toBe(given);
  expect(stores.get("other")).toBe(stores.get("other"));
});
