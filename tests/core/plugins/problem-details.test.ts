import { validate } from "@scalar/openapi-parser";
import {
  App,
  type AppOptions,
  ConflictException,
  get,
  HttpException,
  InternalServerException,
  NotFoundException,
  post,
  ValidationException,
} from "alidade";
import { fuzzApi } from "alidade/fuzz";
import { ProblemDetailsException, ProblemDetailsPlugin } from "alidade/plugins/problem-details";
import { AsyncTestClient } from "alidade/testing";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { recordingLogger } from "../recording.ts";

const PROBLEM = "application/problem+json";
const ALL = { enableForAllHttpExceptions: true };

class OutOfCredit extends ProblemDetailsException {
  static status = 403;
  static type = "https://example.com/probs/out-of-credit";
  static title = "You do not have enough credit.";
}

class SoldOut extends Error {}

function appThrowing(error: unknown, options = {}, more: AppOptions = {}) {
  const fail = () => {
    throw error;
  };
  return new App({
    routes: [get("/", { query: { n: z.int().optional() } }, fail)],
    plugins: [new ProblemDetailsPlugin(options)],
    logger: recordingLogger().logger,
    ...more,
  });
}

async function answer(app: App, path = "/", method = "GET") {
  const response = await app.fetch(`http://localhost${path}`, { method });
  const { status, headers } = response;
  return { status, headers, type: headers.get("content-type"), body: await response.json() };
}

describe("the exception", () => {
  test("has URI references as its type and instance, and __proto__ as a plain member", async () => {
    const extra = JSON.parse('{"__proto__":{"a":1}}');
    const options = { status: 400, type: "/a%20b?c=d#e", instance: "/año 1/50%", extra };
    const { body } = await answer(appThrowing(new ProblemDetailsException(options)));
    expect(body).toMatchObject({ type: "/a%20b?c=d#e", instance: "/a%C3%B1o%201/50%25" });
    expect(Object.entries(body)).toContainEqual(["__proto__", { a: 1 }]);
  });

  test("is sent with its members, extensions and headers", async () => {
    const error = new OutOfCredit("It costs 50", {
      instance: "/account/1",
      extra: { balance: 30 },
      headers: { "retry-after": "5" },
    });
    const { headers, ...rest } = await answer(appThrowing(error));
    expect(headers.get("retry-after")).toBe("5");
    expect(rest).toEqual({
      status: 403,
      type: PROBLEM,
      body: {
        type: OutOfCredit.type,
        title: OutOfCredit.title,
        status: 403,
        detail: "It costs 50",
        instance: "/account/1",
        balance: 30,
      },
    });
  });

  test.each([
    [{ status: 200, type: "x", title: "x", detail: "x", instance: "x", own: 1 }, { own: 1 }],
    [[1, 2], { extra: [1, 2] }],
    [0, { extra: 0 }],
    [new Date(0), { extra: "1970-01-01T00:00:00.000Z" }],
  ])("extra of %j never replaces a standard member", async (extra, sent) => {
    const { body } = await answer(appThrowing(new ProblemDetailsException({ status: 410, extra })));
    expect(body).toEqual({ title: "Gone", status: 410, detail: "Gone", ...sent });
  });

  test("one that cannot be sent is a logged 500", async () => {
    const { errors, logger } = recordingLogger();
    const app = appThrowing(new OutOfCredit({ extra: { n: 1n } }), ALL, { logger });
    expect((await answer(app)).status).toBe(500);
    expect(errors).toEqual([expect.any(TypeError)]);
  });
});

describe("other errors", () => {
  test("stay as they are by default", async () => {
    expect(await answer(appThrowing(new NotFoundException()))).toMatchObject({
      type: "application/json",
      body: { status_code: 404 },
    });
  });

  test("are all converted on request, the router's and validation's too", async () => {
    const app = appThrowing(new NotFoundException("No such item", { extra: { id: 7 } }), ALL);
    const answers = [
      await answer(app),
      await answer(app, "/nowhere"),
      await answer(app, "/", "PUT"),
      await answer(app, "/?n=many"),
    ];
    expect(answers.map(({ type }) => type)).toEqual(Array(4).fill(PROBLEM));
    expect(answers.map(({ body }) => body)).toMatchObject([
      { title: "Not Found", status: 404, detail: "No such item", id: 7 },
      { status: 404 },
      { status: 405 },
      { status: 400, extra: [{ key: "n", source: "query" }] },
    ]);
    expect(answers[2].headers.get("allow")).toBe("GET, HEAD, OPTIONS");
  });

  test.each([new Error("secret"), new InternalServerException("secret"), "secret"])(
    "a 500 is logged once, and says more only in debug mode: %s",
    async (error) => {
      const { errors, logger } = recordingLogger();
      const app = appThrowing(error, ALL, { logger });
      const { type, body } = await answer(app);
      expect([type, body.status, errors]).toEqual([PROBLEM, 500, [error]]);
      expect(JSON.stringify(body)).not.toContain("secret");
      app.debug = true;
      expect((await answer(app)).body.detail).toContain("secret");
    },
  );

  test("a crash is still rethrown in a test", async () => {
    await using client = await AsyncTestClient.open(appThrowing(new Error("crash"), ALL));
    await expect(client.get("/")).rejects.toThrow("crash");
  });

  test("an exception handler comes first, and what it leaves or throws is converted", async () => {
    const handledBy = (handler: () => unknown) =>
      answer(appThrowing(new NotFoundException(), ALL, { exceptionHandlers: { 404: handler } }));
    expect((await handledBy(() => ({ mine: true }))).body).toEqual({ mine: true });
    expect(await handledBy(() => undefined)).toMatchObject({ type: PROBLEM, status: 404 });
    const rethrown = await handledBy(() => Promise.reject(new ConflictException()));
    expect(rethrown).toMatchObject({ type: PROBLEM, status: 409 });
  });
});

describe("the exception map", () => {
  const titled = (title: string, status = 422) => {
    return (error: Error) => new ProblemDetailsException(error.message, { title, status });
  };

  test("converts a class and its subclasses, which are then no crash", async () => {
    class LastOneGone extends SoldOut {}
    const error = new LastOneGone("None left");
    const { errors, logger } = recordingLogger();
    const app = appThrowing(error, { exceptionMap: [[SoldOut, titled("Sold", 500)]] }, { logger });
    expect((await answer(app)).body).toEqual({ title: "Sold", status: 500, detail: "None left" });
    expect(errors).toMatchObject([{ cause: error }]);
    await using client = await AsyncTestClient.open(app);
    expect((await client.get("/")).status).toBe(500);
  });

  test.each([
    [new NotFoundException(), "missing"],
    [new ConflictException(), "http"],
    [new OutOfCredit(), OutOfCredit.title],
    [new SoldOut(), "any"],
  ])("the nearest class wins: %s", async (error, title) => {
    const exceptionMap = [
      [Error, titled("any")],
      [HttpException, titled("http")],
      [NotFoundException, titled("missing")],
    ];
    expect((await answer(appThrowing(error, { exceptionMap }))).body.title).toBe(title);
  });

  test("a conversion that gives something else is a 500 that says so in the log", async () => {
    const { errors, logger } = recordingLogger();
    const exceptionMap = [[NotFoundException, () => ({})]];
    const app = appThrowing(new NotFoundException(), { exceptionMap }, { logger });
    expect((await answer(app)).status).toBe(500);
    expect(String(errors)).toContain("must turn NotFoundException into a ProblemDetailsException");
  });

  test("must be pairs", () => {
    const exceptionMap = { SoldOut: titled("x") };
    expect(() => new ProblemDetailsPlugin({ exceptionMap })).toThrow("takes pairs or a Map");
  });
});

describe("the OpenAPI document", () => {
  const raises = [OutOfCredit, NotFoundException];
  const buy = post("/", { data: z.object({ id: z.int() }), raises }, () => {});

  test.each([
    [
      {},
      [
        "application/json HttpValidationError",
        `${PROBLEM} ProblemDetails`,
        "application/json HttpError",
      ],
    ],
    [
      ALL,
      [
        `${PROBLEM} ValidationProblemDetails`,
        `${PROBLEM} ProblemDetails`,
        `${PROBLEM} ProblemDetails`,
      ],
    ],
    [
      { exceptionMap: [[ValidationException, () => new ProblemDetailsException({ status: 400 })]] },
      [`${PROBLEM} ProblemDetails`, `${PROBLEM} ProblemDetails`, "application/json HttpError"],
    ],
  ])("names the media type and schema of each error: %#", async (options, expected) => {
    const { openapi } = new App({ routes: [buy], plugins: [new ProblemDetailsPlugin(options)] });
    const described = [400, 403, 404].flatMap((status) =>
      Object.entries(openapi!.paths!["/"]!.post!.responses[status].content).map(
        ([type, { schema }]) => `${type} ${schema.$ref.split("/").at(-1)}`,
      ),
    );
    expect(described).toEqual(expected);
    expect(await validate(openapi!)).toMatchObject({ valid: true });
  });

  test("agrees with what is sent", async () => {
    const refuse = post("/", { data: z.object({ id: z.int() }), raises }, ({ data }) => {
      throw data.id % 2 ? new OutOfCredit({ extra: { balance: 0 } }) : new NotFoundException();
    });
    const app = new App({ routes: [refuse], plugins: [new ProblemDetailsPlugin(ALL)] });
    const { failures, operations } = await fuzzApi(app, { seed: 1, runs: 30 });
    expect(failures).toEqual([]);
    expect(Object.keys(operations[0].statuses)).toEqual(
      expect.arrayContaining(["400", "403", "404"]),
    );
  });

  test("stays switched off", () => {
    expect(new App({ openapi: null, plugins: [new ProblemDetailsPlugin()] }).openapi).toBeNull();
  });
});
