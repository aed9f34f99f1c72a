import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { App, get, post, reply, serve, sse } from "alidade";
import express from "express";
import { expect, test } from "vitest";
import { z } from "zod";
import { apiFrom } from "../../../testing/fuzz/openapi/load.ts";
import { findProgram } from "../../services/service.ts";
import { library } from "../library.ts";
import { inspect, KEY } from "./terminal.ts";

const quiet = { debug() {}, info() {}, warn() {}, error() {} };

test("a 403 names the guard, and the request can be mended and sent again", async () => {
  const terminal = await inspect(library());
  await terminal.press("js");
  await terminal.shows("POST /v1/loans", /"dueOn": "\d{4}-/);
  await terminal.press(KEY.send);
  await terminal.shows("403 Forbidden", "Stopped by guard librariansOnly, set on the handler");
  await terminal.press("e", "\rx-role: librarians\x7f", KEY.send);
  await terminal.shows("201 Created", "dependency ledger");
  await terminal.press(KEY.esc);
  await terminal.shows(/201 POST[^]+403 POST/);
  expect(terminal.screen()).toContain("History  1 of 2");
});

test("a draft that is no request is kept, with the reason", async () => {
  const terminal = await inspect(library());
  await terminal.press("s", "\rnonsense", KEY.send);
  await terminal.shows('"nonsense" is not a header', "ctrl+s send");
  await terminal.press(KEY.esc, "s");
  await terminal.shows("┃ nonsense");
  expect(terminal.screen()).not.toContain("not a header");
});

test("a crash shows the user's own line", async () => {
  const broken = get("/", () => {
    throw new RangeError("out of shelves");
  });
  const terminal = await inspect(new App({ routes: [broken], logger: quiet }));
  await terminal.press("s", KEY.send);
  await terminal.shows("500 Internal Server Error", /requests\.test\.ts:\d+/);
  expect(terminal.screen()).toContain('throw new RangeError("out of shelves")');
});

test("cookies carry over, and credentials are masked both ways", async () => {
  const login = post("/login", () => reply({ token: "S-body" }, { cookies: { sid: "S-cookie" } }));
  const me = get("/me", ({ request }) => ({ known: request.cookies.sid === "S-cookie" }));
  const terminal = await inspect(new App({ routes: [login, me] }));
  await terminal.resize(160, 48);
  await terminal.press("s", "?access_token=S-query\rauthorization: Bearer S-header", KEY.send);
  await terminal.shows("201 Created", '"token": "*****"', "set-cookie: *****");
  expect(terminal.screen()).not.toMatch(/S-[a-z]/);
  await terminal.press("R");
  await terminal.shows("S-body", "S-cookie", "S-query", "S-header");
  await terminal.press("1js", KEY.send);
  await terminal.shows('"known": true');
});

test.skipIf(!findProgram("curl"))("the copied curl line repeats the request", async () => {
  const seen: unknown[] = [];
  const note = post("/notes", { data: z.object({ text: z.string() }) }, ({ data, request }) => {
    seen.push([data, request.headers.get("x-api-key")]);
  });
  const app = new App({ routes: [note] });
  await using server = await serve(app, { port: 0 });
  const terminal = await inspect(app, {
    servedAt: server.url,
    fuzz: { headers: { "X-Api-Key": "k1" } },
  });
  await terminal.press("s", ...Array<string>(5).fill(KEY.down), "\x05", KEY.eraseLine);
  await terminal.press(String.raw`"text": "it's \"here\""`, KEY.send);
  await terminal.shows("201 Created", "c curl");
  await terminal.press("c", KEY.esc, "t");
  await terminal.shows("┏━ Test");

  const [curl, code] = terminal.copied;
  expect(`${curl} ${code}`).not.toContain("k1");
  const env = { PATH: process.env.PATH, X_API_KEY: "k1" };
  await promisify(execFile)("sh", ["-c", curl!], { env });
  expect(seen).toEqual(Array(2).fill([{ text: `it's "here"` }, "k1"]));
  expect(code).toContain('headers: { "x-api-key": process.env.X_API_KEY }');
  expect(code).toContain("expect(response.status).toBe(201)");
});

test("an endless stream is seen to arrive, and then hung up on", async () => {
  let ended = false;
  async function* ticks() {
    try {
      for (;;)
        yield await new Promise<{ data: string }>((done) =>
          setTimeout(done, 500, { data: "tick" }),
        );
    } finally {
      ended = true;
    }
  }
  const terminal = await inspect(new App({ routes: [get("/feed", () => sse(ticks()))] }));
  await terminal.resize(160, 60);
  await terminal.press("s", KEY.send);
  await terminal.shows("data: tick");
  await terminal.shows("the inspector hung up", "handler GET /feed");
  await expect.poll(() => ended).toBe(true);
});

test("fuzzing asks first, finds a crash, and replays it until it is mended", async () => {
  let calls = 0;
  let mended = false;
  const share = get("/share", { query: { among: z.int().min(0).max(9) } }, ({ query }) => {
    calls++;
    return String(12n / BigInt(mended ? query.among || 1 : query.among));
  });
  const terminal = await inspect(new App({ routes: [share], logger: quiet }), {
    fuzz: { runs: 10 },
  });
  await terminal.press("f");
  await terminal.shows("Fuzzing writes and deletes the app's data. Fuzz GET /share?");
  await terminal.press("n");
  expect(calls).toBe(0);
  await terminal.press("ay");
  await terminal.shows("1 finding in");
  await terminal.press("j\r");
  await terminal.shows("GET /share?among=0", "Division by zero");
  await terminal.press("r");
  await terminal.shows("Replayed: it still fails.");
  mended = true;
  await terminal.press("r");
  await terminal.shows("Replayed: it passes now.");
});

test("a long run shows its progress, and can be stopped", async () => {
  const slow = get(
    "/slow",
    { query: { word: z.string() } },
    () => new Promise((done) => setTimeout(done, 50, "ok")),
  );
  const terminal = await inspect(new App({ routes: [slow] }), { fuzz: { runs: 100_000 } });
  await terminal.press("fy");
  await terminal.shows(/░ \d+%/, /\d+ requests?/);
  await terminal.press("x");
  await terminal.shows("stopped early");
  expect(terminal.screen()).toContain("a fuzz all");
});

test("with a document and an Express app, routes, requests and fuzzing work", async () => {
  const id = { name: "id", in: "path", required: true, schema: { type: "integer" }, example: 7 };
  const content = { "application/json": { schema: { $ref: "#/components/schemas/Pet" } } };
  const responses = { 200: { description: "", content }, 400: { description: "" } };
  const Pet = {
    type: "object",
    required: ["name"],
    properties: {
      name: { type: "string" },
      friends: { type: "array", items: content["application/json"].schema },
    },
  };
  const schema = {
    openapi: "3.1.0",
    paths: { "/pets/{id}": { get: { parameters: [id], responses } } },
    components: { schemas: { Pet } },
  };
  const pets = express().get("/pets/:id", ({ params }, response) => {
    response.status(/^-?\d+$/.test(params.id) ? 200 : 400).json({ nickname: params.id });
  });
  const terminal = await inspect(pets, { api: apiFrom(schema), fuzz: { schema, runs: 5 } });
  await terminal.shows(
    "› GET    /pets/{id}",
    /path +id: number/,
    "name: string",
    "friends?: {…}[]",
  );
  await terminal.press("s", KEY.send);
  await terminal.shows("200 OK", '"nickname": "7"');
  await terminal.press("5fy");
  await terminal.shows("✗ GET /pets/{id}");
  await terminal.press("3");
  await terminal.shows("Only an Alidade App has stores");
  expect(terminal.screen()).not.toContain("app.state");
});
