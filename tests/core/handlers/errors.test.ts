import {
  ClientException,
  get,
  HttpException,
  InternalServerException,
  NotAuthorizedException,
  NotFoundException,
  reply,
  Router,
  ServiceUnavailableException,
  ValidationException,
} from "alidade";
import { createAsyncTestClient } from "alidade/testing";
import { describe, expect, test, vi } from "vitest";
import { recordingLogger } from "../recording.ts";

async function throwing(error, options = {}) {
  const { logger, errors } = recordingLogger();
  const routes = [get("/", () => Promise.reject(error))];
  await using client = await createAsyncTestClient(routes, {
    raiseServerExceptions: false,
    logger,
    ...options,
  });
  const response = await client.get("/");
  return { status: response.status, headers: response.headers, text: response.text(), errors };
}

describe("the default reply", () => {
  test("an HTTP exception gives its status, detail, extra and headers, and is not logged", async () => {
    const error = new NotAuthorizedException("Log in", {
      extra: { realm: "shop" },
      headers: { "www-authenticate": "Basic" },
    });
    const { status, headers, text, errors } = await throwing(error);
    expect(JSON.parse(text)).toEqual({
      status_code: 401,
      detail: "Log in",
      extra: { realm: "shop" },
    });
    expect([status, headers.get("www-authenticate"), errors]).toEqual([401, "Basic", []]);
  });

  test("a subclass sets its own status and detail", async () => {
    class SoldOut extends ClientException {
      static status = 410;
      static detail = "Sold out";
    }
    expect((await throwing(new SoldOut())).text).toBe('{"status_code":410,"detail":"Sold out"}');
  });

  test.each([new Error("secret"), new InternalServerException("secret"), "secret", undefined])(
    "a 500 for %o says nothing more, and is logged once",
    async (error) => {
      expect(await throwing(error)).toMatchObject({
        text: '{"status_code":500,"detail":"Internal Server Error"}',
        errors: [error],
      });
    },
  );

  test("debug shows the message and the stack", async () => {
    const { detail, extra } = JSON.parse(
      (await throwing(new Error("secret"), { debug: true })).text,
    );
    expect([detail, extra.stack]).toEqual(["secret", expect.stringContaining("errors.test.ts")]);
  });

  test("an exception that cannot be sent is a 500, not a crash", async () => {
    const badHeader = new NotFoundException({ headers: { "x-why": "a\r\nb" } });
    expect((await throwing(badHeader)).status).toBe(500);
    expect((await throwing(new HttpException({ status: 42 }))).status).toBe(500);
  });

  test("a deliberate 503 is logged, and a test gets it as a response", async () => {
    const error = new ServiceUnavailableException("Down");
    expect(await throwing(error, { raiseServerExceptions: true })).toMatchObject({
      status: 503,
      errors: [error],
    });
  });
});

describe("exception handlers", () => {
  class Special extends NotFoundException {}
  const named = (...keys) => keys.map((key) => [key, () => key.name ?? String(key)]);

  test.each([
    [new Special(), [Error, 404, NotFoundException, Special], "Special"],
    [new Special(), [404, NotFoundException], "NotFoundException"],
    [new Special(), [HttpException, ClientException, 404], "404"],
    [new ValidationException(), [Error, ClientException, 404], "ClientException"],
    [new RangeError(), [500, Error], "Error"],
    [new RangeError(), [TypeError, 500], "500"],
  ])("the narrowest one takes %o", async (error, keys, expected) => {
    expect((await throwing(error, { exceptionHandlers: named(...keys) })).text).toBe(expected);
  });

  test("the reply has the error's status unless it sets one", async () => {
    expect(
      (await throwing(new Special(), { exceptionHandlers: { 404: () => "gone" } })).status,
    ).toBe(404);
    const exceptionHandlers = new Map([
      [RangeError, (_, error) => reply(error.message, { status: 422 })],
    ]);
    expect(await throwing(new RangeError("far"), { exceptionHandlers })).toMatchObject({
      status: 422,
      text: "far",
      errors: [],
    });
  });

  test("one that throws loses neither error", async () => {
    const [first, second] = [new Error("first"), new Error("second")];
    const exceptionHandlers = { 500: () => Promise.reject(second) };
    expect(await throwing(first, { exceptionHandlers })).toMatchObject({
      status: 500,
      errors: [first, second],
    });
  });

  test("a routing 404 or 405 skips middleware and reaches only the app's handlers", async () => {
    const middleware = vi.fn((next, connection) => next(connection));
    const handlersOf = (name) => ({ 404: () => name, 405: () => name });
    const routes = [
      new Router({ routes: [get("/x", () => "")], exceptionHandlers: handlersOf("router") }),
    ];
    await using client = await createAsyncTestClient(routes, {
      exceptionHandlers: handlersOf("app"),
      middleware: [(next) => (connection) => middleware(next, connection)],
    });
    const refused = await client.post("/x");
    expect([(await client.get("/y")).text(), refused.text()]).toEqual(["app", "app"]);
    expect(refused.headers.get("allow")).toBe("GET, HEAD, OPTIONS");
    expect(middleware).not.toHaveBeenCalled();
  });
});

test("afterException is told of each exception, and its own failure changes no reply", async () => {
  const [error, hookError] = [new NotFoundException(), new Error("hook")];
  const told = vi.fn();
  const afterException = [() => Promise.reject(hookError), (seen, { path }) => told(seen, path)];
  expect(await throwing(error, { afterException })).toMatchObject({
    status: 404,
    errors: [hookError],
  });
  expect(told.mock.calls).toEqual([[error, "/"]]);
});
