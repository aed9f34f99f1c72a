import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { App, get, post, serve } from "alidade";
import { formatJunit, formatReport, fuzzApi } from "alidade/fuzz";
import express from "express";
import { Hono } from "hono";
import { pino } from "pino";
import { expect, test } from "vitest";
import { z } from "zod";
import { documentOf, fuzzWith, parameter, status } from "./apps/one-operation.ts";

const SECRET = "s3cr3t-4711";

test("a fault is reported once, shrunk, with its stack", async () => {
  const query = { by: z.int(), label: z.string().optional() };
  const share = get("/share", { query }, function divide({ query: { by } }) {
    return `${100n / BigInt(by)}`;
  });
  const { failures, operations, ok } = await fuzzApi(new App({ routes: [share] }), { seed: 1 });
  expect(ok).toBe(false);
  expect(failures).toMatchObject([
    {
      check: "server-error",
      method: "GET",
      path: "/share",
      request: { url: "/share?by=0" },
      response: { status: 500 },
      stack: expect.stringMatching(/Division by zero\n.*divide.*reports\.test\.ts/),
      curl: "curl -i 'http://127.0.0.1:8000/share?by=0'",
    },
  ]);
  expect(failures[0].count).toBeGreaterThan(1);
  expect(Object.keys(operations[0].statuses)).toEqual(["200", "400", "500"]);
});

test("a fault that shows only when the reply is encoded points at its handler", async () => {
  const ratio = get(
    "/ratio",
    { query: { by: z.int() }, returns: z.number() },
    ({ query }) => 1 / query.by,
  );
  const { failures } = await fuzzApi(new App({ routes: [ratio] }), { seed: 1 });
  expect(failures).toMatchObject([
    { request: { url: "/ratio?by=0" }, handler: expect.stringMatching(/reports\.test\.ts:\d+/) },
  ]);
});

function fail() {
  throw new Error("Out of ink");
}

test.each([
  [
    "Express",
    () =>
      express()
        .get("/", fail)
        .use((_error, _req, res, _next) => res.sendStatus(500)),
  ],
  ["Hono", () => new Hono().get("/", fail).onError((_error, c) => c.text("Sorry", 500))],
])("a 500 from %s has its stack", async (_name, createApp) => {
  const { failures } = await fuzzApi(createApp(), { schema: documentOf({ "GET /": {} }), seed: 1 });
  expect(failures).toMatchObject([{ stack: expect.stringMatching(/Out of ink\n +at .*fail /) }]);
});

test("two faults in one operation are two findings", async () => {
  const handler = get("/", { query: { n: z.int() } }, ({ query: { n } }) => {
    if (n < 0) throw new Error(`${n} is negative`);
    if (n > 500) throw new Error(`${n} is large`);
    return "ok";
  });
  const { failures } = await fuzzApi(new App({ routes: [handler] }), { seed: 1 });
  expect(failures.map(({ request }) => request.url).sort()).toEqual(["/?n=-1", "/?n=501"]);
});

test.each([
  ["json", `it's "quoted"\n$HOME \`x\` \\ 100% é`],
  ["multipart", `it's "quoted"\r\n\u0000 \\n %s é`],
])(
  "the curl line for a %s body reproduces the failure in a real shell",
  async (dataEncoding, text) => {
    const handler = post(
      "/",
      { data: z.object({ text: z.literal(text) }), dataEncoding },
      ({ request }) => {
        if (request.headers.get("x-api-key") === SECRET) throw new Error("Broken");
        return "ok";
      },
    );
    await using server = await serve(
      new App({ routes: [handler], logger: pino({ enabled: false }) }),
      { port: 0 },
    );
    const { failures } = await fuzzApi(server.url, {
      seed: 1,
      runs: 0,
      phases: ["examples"],
      headers: { "X-Api-Key": SECRET },
    });
    const env = { PATH: process.env.PATH, X_API_KEY: SECRET };
    expect(failures[0].curl).not.toContain("\n");
    const { stdout } = await promisify(execFile)("sh", ["-c", failures[0].curl], { env });
    expect(stdout).toMatch(/^HTTP\/1.1 500/);
  },
);

test("credentials appear nowhere in a report, even where the server repeats them", async () => {
  const respond = ({ url, headers }) =>
    new Response(
      `${url} ${headers.get("authorization").slice(7)} ${headers.get("cookie").slice(4)}`,
      { status: 500, headers: { "set-cookie": `sid=${SECRET}x` } },
    );
  const credentials = {
    headers: { authorization: `Bearer ${SECRET}a`, cookie: `sid=${SECRET}b`, "x-tenant": "acme" },
    query: { api_key: `${SECRET}c` },
  };
  const {
    seen: _seen,
    all: _all,
    ...report
  } = await fuzzWith({ "GET /": {} }, respond, credentials);
  expect(JSON.stringify(report) + formatReport(report) + formatJunit(report)).not.toContain(SECRET);
  expect(report.failures[0].replay).toContain(
    `-H 'authorization: '"$AUTHORIZATION" -H 'cookie: '"$COOKIE" -H 'x-tenant: acme' --query api_key="$API_KEY"`,
  );
});

test("a value that looks like a mask reads no variable in a curl line", async () => {
  const parameters = [parameter("x-id", "header", { const: "<masked:HOME>" })];
  const { failures } = await fuzzWith({ "GET /": { parameters } }, () => status(500));
  expect(failures[0].curl).toMatch(/ -H 'x-id: ''<masked:HOME>'$/);
});

test("a replay that cannot get in is an error, not a pass", async () => {
  const { failures } = await fuzzWith({ "GET /": {} }, () => status(500));
  await expect(
    fuzzWith({ "GET /": {} }, () => status(401), { replay: failures[0].token }),
  ).rejects.toThrow(/credentials/);
});

test("text and JUnit carry no control character from the server", async () => {
  const respond = ({ path }) =>
    path === "/bad" ? new Response('\u001b[2J<a href="\u0000">', { status: 500 }) : undefined;
  const report = await fuzzWith(
    { "GET /bad": {}, "GET /good": {}, "GET /lost": { parameters: [{ $ref: "#/x" }] } },
    respond,
  );
  const xml = formatJunit(report);
  expect(formatReport(report) + xml).not.toMatch(/[^\P{Cc}\n]/u);
  expect(xml).toContain('tests="3" failures="1" skipped="1"');
  expect(xml).toMatch(
    /name="GET \/bad"><failure type="server-error"[^<]*&#60;a href[^<]*<\/failure><\/testcase>/,
  );
});
