import { App, dependency, get, HttpRequest, provide, serve, stream } from "alidade";
import { describe, expect, test, vi } from "vitest";
import { recordingLogger } from "../recording.ts";

const [outer, inner] = [dependency("outer"), dependency("inner")];
const expected = new RangeError("an error that the app handles");
const handledBy = (handler) => ({
  afterRequest: () => Promise.reject(expected),
  exceptionHandlers: [[RangeError, handler]],
});

/** Each place where an app's own code runs: the status that its failure gives, and how to fail it. */
const PLACES = {
  middleware: [500, (fail) => ({ middleware: [() => fail] })],
  "middleware, on the way out": [
    500,
    (fail) => ({ middleware: [(next) => async (it) => fail(await next(it))] }),
  ],
  guard: [500, (fail) => ({ guards: [fail] })],
  beforeRequest: [500, (fail) => ({ beforeRequest: fail })],
  provider: [500, (fail) => ({ dependencies: [provide(inner, { inject: { outer } }, fail)] })],
  "clean-up": [
    500,
    (fail) => ({
      dependencies: [
        provide(inner, { inject: { outer } }, async function* () {
          yield 1;
          await fail();
        }),
      ],
    }),
  ],
  handler: [500, (fail) => ({ opt: { fn: fail } })],
  afterRequest: [500, (fail) => ({ afterRequest: fail })],
  "exception handler": [500, handledBy],
  afterException: [
    409,
    (fail) => ({ ...handledBy(() => new Response("", { status: 409 })), afterException: [fail] }),
  ],
  beforeSend: [500, (fail) => ({ beforeSend: [fail] })],
  stream: [
    "cut off",
    (fail) => ({
      opt: {
        fn: () =>
          stream(async function* () {
            yield await fail();
          }),
      },
    }),
  ],
  "background task": [200, (fail) => ({ opt: { task: fail } })],
  afterResponse: [200, (fail) => ({ afterResponse: fail })],
};

async function provoke({ dependencies = [], ...options }, log = recordingLogger()) {
  let open = 0;
  function* resource() {
    open++;
    try {
      yield 1;
    } finally {
      open--;
    }
  }
  const background = ({ route }) => route.opt.task?.();
  const handler = get(
    "/",
    { inject: { inner }, background },
    ({ request }) => request.route.opt.fn?.() ?? "ok",
  );
  const providers = [
    provide(outer, resource),
    provide(inner, { inject: { outer } }, () => 1),
    ...dependencies,
  ];
  const app = new App({
    routes: [handler],
    dependencies: providers,
    logger: log.logger,
    ...options,
  });
  await using server = await serve(app, { port: 0 });
  const status = await fetch(server.url)
    .then(async (response) => (await response.text(), response.status))
    .catch(() => "cut off");
  await server.close();
  return { status, open, errors: log.errors.filter((error) => error !== expected) };
}

describe.each(Object.entries(PLACES))("a failure in the %s", (_, [status, optionsFor]) => {
  const error = new Error("boom");
  const throwing = (value) => () => {
    throw value;
  };

  test.each([
    ["a thrown error", throwing(error), error],
    ["a rejection", () => Promise.reject(error), error],
    ["a thrown string", throwing("boom"), "boom"],
    ["a rejection with undefined", () => Promise.reject(undefined), undefined],
  ])("%s is logged once, and the clean-ups run", async (_, fail, thrown) => {
    expect(await provoke(optionsFor(fail))).toEqual({ status, open: 0, errors: [thrown] });
  });
});

test("a request class whose constructor throws is a 500", async () => {
  const error = new Error("boom");
  class Broken extends HttpRequest {
    constructor(exchange) {
      super(exchange);
      throw error;
    }
  }
  expect(await provoke({ requestClass: Broken })).toEqual({
    status: 500,
    open: 0,
    errors: [error],
  });
});

test("a fault is logged under its path, unless the path holds a secret", async () => {
  const messages = [];
  const logger = { ...recordingLogger().logger, error: (_, message) => messages.push(message) };
  const fail = () => Promise.reject(new Error("boom"));
  const app = new App({ routes: [get(["/books/{id:int}", "/reset/{token:str}"], fail)], logger });
  for (const path of ["/books/7", "/reset/hunter2"]) await app.fetch(path);
  expect(messages).toEqual(["GET /books/7 failed", "GET /reset/{token:str} failed"]);
});

test("a logger that throws takes nothing down, and the cause goes to the console", async () => {
  const printed = vi.spyOn(console, "error").mockImplementation(() => {});
  const error = () => {
    throw new Error("disk full");
  };
  const log = { errors: [], logger: { ...recordingLogger().logger, error } };
  const { status } = await provoke({ opt: { fn: () => Promise.reject(new Error("boom")) } }, log);
  expect([status, printed.mock.calls.join()]).toEqual([500, expect.stringContaining("boom")]);
  printed.mockRestore();
});

test("under load, a shutdown answers every request that reached a handler, and then cleans up", async () => {
  const [begun, log] = [new Set(), []];
  const handler = get("/{n:int}", async ({ params }) => {
    begun.add(params.n);
    await new Promise((resolve) => setTimeout(resolve, params.n % 20));
    log.push("handler");
    return params.n;
  });
  const server = await serve(
    new App({ routes: [handler], onShutdown: [() => log.push("shutdown")] }),
    { port: 0 },
  );
  const answered = new Set();
  let next = 0;
  async function keepAsking() {
    while (next < 2000) answered.add(await (await fetch(`${server.url}/${next++}`)).json());
  }
  const clients = Promise.allSettled(Array.from({ length: 16 }, keepAsking));
  await vi.waitUntil(() => begun.size > 50, { timeout: 20_000, interval: 5 });
  await server.close();
  await clients;
  expect(answered).toEqual(begun);
  expect(log.at(-1)).toBe("shutdown");
});
