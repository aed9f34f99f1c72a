import { openAsBlob } from "node:fs";
import { App, get, MemoryStore, ServiceUnavailableException } from "alidade";
import {
  ConnectionError,
  ContractError,
  createTestClient,
  TestClient,
  TimeoutError,
} from "alidade/testing";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { failureOf } from "./failure.ts";
import { childrenOnTheBuild, cwd, lifecycleLog } from "./processes.ts";

childrenOnTheBuild();

const open = (name, options?) => TestClient.open(`trouble.ts:${name}`, { cwd, ...options });

describe("an open client", () => {
  let client;
  beforeAll(() => {
    const overrides = "trouble.ts";
    client = open("app", {
      overrides,
      env: { MOOD: "calm", LOG: undefined },
      trace: true,
      checkContract: true,
    });
  });
  afterAll(() => client.close());

  test("gives responses, not promises, with its overrides, environment and trace", () => {
    const response = client.get("/hello");
    expect([response.text(), client.get("/env").text()]).toEqual(["fake", "calm"]);
    expect(response.trace.steps.map(({ kind }) => kind)).toContain("dependency");
    expect([process.env.MOOD, client.portal.call(() => "LOG" in process.env)]).toEqual([
      undefined,
      false,
    ]);
  });

  test("rethrows an exception with its name, fields, cause and line", async () => {
    const error = await failureOf(() => client.get("/ink"));
    expect(error).toBeInstanceOf(RangeError);
    expect(error).toMatchObject({ name: "InkError", message: "out of ink", colour: "blue" });
    expect(error.cause.message).toBe("empty well");
    expect(error.stack).toMatch(/trouble\.ts:\d\d:/);
  });

  test("gives a trace whose stoppedBy is one of its steps", () => {
    const { steps, stoppedBy } = client.get("/nowhere").trace;
    expect(stoppedBy).toMatchObject({ kind: "routing", status: 404 });
    expect(steps).toContain(stoppedBy);
  });

  test("runs the build, as these tests intend", () => {
    expect(client.portal.call(() => new Error().stack)).toContain("/dist/");
  });

  test("checks the contract", () => {
    expect(() => client.get("/teapot")).toThrow(ContractError);
  });

  test("sets and gets the session", () => {
    client.setSessionData({ seen: 1 });
    expect(client.get("/session").json()).toEqual({ seen: 2 });
    expect(client.getSessionData()).toEqual({ seen: 2 });
  });

  test("prints the app's output before the call returns", () => {
    using write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
    client.get("/print");
    expect(write).toHaveBeenCalledWith("from the app\n");
  });

  test("refuses a body that it would have to await", () => {
    expect(() => client.post("/", { body: new ReadableStream() })).toThrow("use AsyncTestClient");
  });

  test("refuses a Blob on disk, which would abort the process in another thread", async () => {
    const blob = await openAsBlob(import.meta.filename);
    const multipart = { note: new Blob(["a"]), file: new File([blob], "a.ts") };
    for (const options of [{ body: blob }, { body: blob.slice(1) }, { multipart }]) {
      expect(() => client.post("/", options)).toThrow("Read the file with fs.readFileSync");
    }
  });

  test("runs a module's function beside the app, or an inline one with the app as this", () => {
    expect(client.portal.call("trouble.ts:addToCount", 2)).toBe(2);
    client.portal.call(async function (amount) {
      this.state.count += await Promise.resolve(amount);
    }, 3);
    expect(client.get("/count").json()).toBe(5);
  });

  test("lets a task run while the test goes on", () => {
    const task = client.portal.startTask(
      () => new Promise((resolve) => (globalThis.finish = resolve)),
    );
    expect(() => task.result({ timeoutMs: 5 })).toThrow(TimeoutError);
    expect([client.get("/hello").status, task.done()]).toEqual([200, false]);
    client.portal.call((value) => globalThis.finish(value), new Date(5));
    expect([task.result(), task.done()]).toEqual([new Date(5), true]);
  });

  test("explains what cannot cross the portal", () => {
    const { portal } = client;
    expect(() => portal.call(() => open)).toThrow(/open is not defined.*copied as text/);
    expect(() => portal.call(String, () => {})).toThrow("Only plain data");
    expect(() => portal.call(() => () => {})).toThrow("could not be cloned");
    expect(() => portal.call("trouble.ts:addToCuont")).toThrow('Did you mean "addToCount"?');
    expect(() => portal.call(() => Promise.reject(new TypeError("no")))).toThrow(TypeError);
  });
});

test("it iterates with no await, runs start-up and shutdown, and throws an unseen failure", () => {
  using sample = TestClient.open("sample.ts", { cwd });
  expect([...sample.sse("/story", { method: "POST", body: "x" })].map(({ data }) => data)).toEqual([
    "x",
    "a\nb",
  ]);
  using socket = sample.websocket("/faulty");
  socket.sendText("go");
  expect(() => socket.receive()).toThrow("out of breath");

  const { env, lines } = lifecycleLog();
  const client = open("app", { env });
  client.portal.startTask(() => Promise.reject(new Error("unseen")));
  expect(lines()).toEqual(["up"]);
  expect(() => client.close()).toThrow("unseen");
  expect(lines()).toEqual(["up", "down"]);
  expect(() => client.get("/")).toThrow("The client is closed");
});

test("createTestClient builds an app from exported routes or options", () => {
  const routes = ["trouble.ts:hello", "trouble.ts:Shelves"];
  using client = createTestClient(routes, { cwd, path: "/v1", overrides: "trouble.ts:overrides" });
  expect([client.get("/v1/hello").text(), client.get("/v1/shelves").json()]).toEqual([
    "fake",
    ["top"],
  ]);
  using guarded = createTestClient("trouble.ts:guarded", { cwd, logErrors: false });
  expect(guarded.get("/shelves").serverError).toBeInstanceOf(ServiceUnavailableException);
});

test("what is given inline is sent to the async client", () => {
  expect(() => TestClient.open(new App())).toThrow(/closures cannot cross.*AsyncTestClient\.open/);
  expect(() => createTestClient([get("/", () => "")])).toThrow(/inline to createAsyncTestClient/);
  expect(() => createTestClient("trouble.ts:hello", { guards: [() => {}] })).toThrow(
    '"guards" holds functions',
  );
  const stores = { sessions: new MemoryStore() };
  expect(() => createTestClient("trouble.ts:hello", { stores })).toThrow('"stores" holds');
  expect(() => open("app", { overrides: [] })).toThrow("Name overrides by a module reference");
});

describe("trouble in the app's thread", () => {
  test("a module that throws shows its own line", () => {
    expect(() => TestClient.open("throws-on-load.ts", { cwd })).toThrow("throws-on-load.ts:6");
  });

  test("a start-up hook that throws fails the opening, after shutdown", () => {
    const { env, lines } = lifecycleLog();
    expect(() => open("failsToStart", { env })).toThrow("no ink at all");
    expect(lines()).toEqual(["down"]);
  });

  test("a start-up that never ends times out", () => {
    expect(() => open("neverStarts", { startupTimeoutMs: 20 })).toThrow(
      "waiting for the app to start",
    );
  });

  // With no limit, only the report of the death can end these calls.
  test.each([
    ["/exit", /exited with code 3[^]*trouble\.ts:\d+/],
    ["/crash", /crashed:\s+Error: nobody caught this[^]*trouble\.ts:\d+/],
  ])("%s is reported at once, with its stack", (path, report) => {
    using _ = vi.spyOn(process.stderr, "write").mockReturnValue(true);
    using client = open("app", { timeoutMs: Infinity });
    expect(() => client.get(path)).toThrow(report);
    expect(() => client.get("/hello")).toThrow(ConnectionError);
  });

  test("a handler that never lets go times out, and the client still closes", () => {
    using client = open("app");
    expect(() => client.get("/spin", { timeoutMs: 10 })).toThrow(/GET .*\/spin.*busy or blocked/);
  });
});
