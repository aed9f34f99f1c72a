import { App, dependency, get, post, provide, redirect, sse } from "alidade";
import { compression } from "alidade/middleware";
import { AsyncTestClient, fake } from "alidade/testing";
import { appHandlers, mockOutgoing, openApiHandlers } from "alidade/testing/msw";
import express from "express";
import { http, HttpResponse } from "msw";
import { setupServer } from "msw/node";
import { describe, expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { app as bookshop } from "../../../examples/bookshop/app.ts";

const jsonAt = async (url, init) => (await fetch(url, init)).json();

describe("appHandlers", () => {
  const baseUrl = "https://shop.test/api";
  const shelf = dependency("shelf");
  const app = new App({
    middleware: [compression()],
    dependencies: [provide(shelf, () => "real")],
    routes: [
      post(
        "/books",
        { data: z.object({ title: z.string() }), inject: { shelf } },
        ({ data, shelf, request }) => ({ ...data, shelf, url: request.url.href }),
      ),
      post("/login", () => redirect("/api/me", { cookies: { user: "ada", theme: "dark" } })),
      get("/me", ({ request }) => ({ ...request.cookies })),
      get("/long", () => "x".repeat(1000)),
      get("/rate", async () => jsonAt("https://rates.test/eur")),
      get("/ticks", () =>
        sse(
          (function* () {
            for (;;) yield { data: "tick" };
          })(),
        ),
      ),
    ],
  });
  const posting = (json) => ({
    method: "POST",
    body: JSON.stringify(json),
    headers: { "content-type": "application/json" },
  });

  test("a front end's fetch reaches the real backend, in a plain msw server", async () => {
    const server = setupServer(...appHandlers(app, { baseUrl }));
    server.listen({ onUnhandledRequest: "error" });
    onTestFinished(() => server.close());
    expect(await jsonAt(`${baseUrl}/books?a=1`, posting({ title: "Emma" }))).toEqual({
      title: "Emma",
      shelf: "real",
      url: "https://shop.test/books?a=1",
    });
    expect(await jsonAt(`${baseUrl}/books`, posting({}))).toMatchObject({ status_code: 400 });
  });

  describe.each([
    ["an App", async () => app],
    [
      "a client",
      async () => {
        const client = await AsyncTestClient.open(app);
        onTestFinished(() => client.close());
        return client;
      },
    ],
  ])("on %s", (_, open) => {
    test("cookies are kept as by a browser, and are not shared with other handlers", async () => {
      using mocks = mockOutgoing(...appHandlers(await open(), { baseUrl }));
      expect(await jsonAt(`${baseUrl}/login`, { method: "POST" })).toEqual({
        user: "ada",
        theme: "dark",
      });
      mocks.use(...appHandlers(await open(), { baseUrl }));
      expect(await jsonAt(`${baseUrl}/me`)).toEqual({});
    });

    test("a compressed reply is readable", async () => {
      using _mocks = mockOutgoing(...appHandlers(await open(), { baseUrl }));
      const response = await fetch(`${baseUrl}/long`, { headers: { "accept-encoding": "gzip" } });
      expect(await response.text()).toBe("x".repeat(1000));
    });

    test("an endless stream arrives as it is made", async () => {
      using _mocks = mockOutgoing(...appHandlers(await open(), { baseUrl }));
      const leaving = new AbortController();
      const { body } = await fetch(`${baseUrl}/ticks`, { signal: leaving.signal });
      expect(Buffer.from((await body.getReader().read()).value).toString()).toContain("data: tick");
      leaving.abort();
    });
  });

  test("a client brings its overrides, or another framework", async () => {
    await using faked = await AsyncTestClient.open(app, { overrides: [fake(shelf, "fake")] });
    await using other = await AsyncTestClient.open(
      express().get("/", (_, res) => res.json("express")),
    );
    using _mocks = mockOutgoing(
      ...appHandlers(faked, { baseUrl }),
      ...appHandlers(other, { baseUrl: "http://other.test" }),
    );
    expect(await jsonAt(`${baseUrl}/books`, posting({ title: "Emma" }))).toMatchObject({
      shelf: "fake",
    });
    expect(await jsonAt("http://other.test")).toBe("express");
  });

  test("the backend's own outgoing calls meet the other mocks", async () => {
    using _mocks = mockOutgoing(
      ...appHandlers(app, { baseUrl }),
      http.get("https://rates.test/eur", () => HttpResponse.json(1.1)),
    );
    expect(await jsonAt(`${baseUrl}/rate`)).toBe(1.1);
  });

  test.each([
    "https://shop.test/apiary",
    "http://shop.test/api/me",
    "https://shop.test:8443/api/me",
  ])("%s is left alone", async (url) => {
    const mocks = mockOutgoing(...appHandlers(app, { baseUrl }));
    await Promise.allSettled([fetch(url)]);
    expect(() => mocks.close()).toThrow(`${url} has no mock`);
  });

  test("mistakes are explained", () => {
    expect(() => appHandlers(app, { baseUrl: "localhost:3000" })).toThrow(
      "must be an http or https URL",
    );
    expect(() => appHandlers(express(), { baseUrl })).toThrow("open a client on it");
  });
});

describe("openApiHandlers", () => {
  const document = new URL("../pets.yaml", import.meta.url);
  const baseUrl = "https://pets.test";
  const mockPets = async (options) =>
    mockOutgoing(...(await openApiHandlers(document, { baseUrl, ...options })));

  test("a seed and a URL give one response, in any order of asking", async () => {
    async function ask(seed, paths) {
      using _mocks = await mockPets({ seed });
      const answers = {};
      for (const path of paths) answers[path] = await jsonAt(`${baseUrl}/api${path}`);
      return answers;
    }
    const first = await ask(1, ["/pets", "/pets?page=2"]);
    expect(await ask(1, ["/pets?page=2", "/pets"])).toEqual(first);
    expect(first["/pets"]).not.toEqual(first["/pets?page=2"]);
    expect((await ask(2, ["/pets"]))["/pets"]).not.toEqual(first["/pets"]);
  });

  test("it uses examples, path values, documented headers and media types", async () => {
    using _mocks = await mockPets();
    expect(await jsonAt(`${baseUrl}/api/pets`, { method: "POST" })).toEqual({ id: 1, name: "Rex" });
    expect(await jsonAt(`${baseUrl}/api/pets/42`)).toMatchObject({ id: 42 });
    expect((await jsonAt(`${baseUrl}/api/pets/0`)).id).toBeGreaterThanOrEqual(1);
    expect((await fetch(`${baseUrl}/api/pets`)).headers.get("x-total")).toMatch(/^\d+$/);
    expect(await (await fetch(`${baseUrl}/api/pets/count`)).text()).toMatch(/^\d\d pets$/);
    expect((await fetch(`${baseUrl}/api/pets/1`, { method: "DELETE" })).status).toBe(204);
  });

  test("an operation can be made to fail", async () => {
    using _mocks = await mockPets({ statuses: { "GET /pets/{petId}": 404 } });
    const response = await fetch(`${baseUrl}/api/pets/1`);
    expect([response.status, response.headers.get("content-type")]).toEqual([
      404,
      "application/problem+json",
    ]);
    expect(await response.json()).toEqual({ title: expect.any(String) });
  });

  test("what the document lacks stays unmocked", async () => {
    const mocks = await mockPets();
    await Promise.allSettled([fetch(`${baseUrl}/api/pets/1`, { method: "PUT" })]);
    expect(() => mocks.close()).toThrow("PUT https://pets.test/api/pets/1 has no mock");
  });

  test.each([1, 2, 3])(
    "with seed %i, every mock of the bookshop keeps to its document",
    async (seed) => {
      using mocks = mockOutgoing(...(await openApiHandlers(bookshop, { baseUrl, seed })));
      await using client = await AsyncTestClient.open(
        { fetch: (request) => fetch(request) },
        { baseUrl, checkContract: bookshop.openapi },
      );
      for (const [path, operations] of Object.entries(bookshop.openapi.paths)) {
        for (const method of Object.keys(operations)) {
          expect(
            (await client.request(method, path.replaceAll(/\{.*?\}/g, crypto.randomUUID()))).status,
          ).toBeLessThan(300);
        }
      }
      expect(mocks.requests.length).toBeGreaterThan(10);
    },
  );

  test.each([
    [{ statuses: { "GET /pets/{id}": 404 } }, 'Did you mean "GET /pets/{petId}"?'],
    [{ statuses: { "GET /pets": 404 } }, "GET /pets documents 200, and not 404"],
    [{ sead: 1 }, 'Did you mean "seed"?'],
    [{ baseUrl: undefined }, "baseUrl must be"],
  ])("the mistake in %j is explained", async (options, message) => {
    await expect(mockPets(options)).rejects.toThrow(message);
  });
});
