import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { App, get, serve } from "alidade";
import { fuzzApi } from "alidade/fuzz";
import { describe, expect, onTestFinished, test } from "vitest";
import { stringify } from "yaml";
import {
  body,
  documentOf,
  fuzzWith,
  json,
  parameter,
  recorder,
  status,
} from "./apps/one-operation.ts";

function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), "alidade-fuzz-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, "parts"));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

/** A server on loopback that counts the requests that it should never get. */
async function bystander() {
  const hits = [];
  const server = createServer((request, response) => response.end(`${hits.push(request.url)}`));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close());
  return { hits, url: `http://127.0.0.1:${server.address().port}` };
}

const examplesOnly = { phases: ["examples"], seed: 1 };

describe("loading", () => {
  test("YAML and JSON, split over files that refer to one another", async () => {
    const folder = folderWith({
      "api.yaml": stringify({
        openapi: "3.0.3",
        paths: { "/pets": { $ref: "parts/my%20pets.yaml" } },
      }),
      "parts/my pets.yaml": stringify({
        post: { ...body({ $ref: "models.json#/Pet" }), responses: {} },
      }),
      "parts/models.json": `\ufeff${JSON.stringify({ Pet: { required: ["kind"], properties: { kind: { $ref: "#/Kind" } } }, Kind: { enum: ["cat"] } })}`,
    });
    const server = recorder();
    await fuzzApi(server, { schema: join(folder, "api.yaml"), ...examplesOnly });
    expect(server.seen[0]).toMatchObject({ url: "/pets", text: '{"kind":"cat"}' });
  });

  const accented = documentOf({ "POST /": body({ const: "é€" }) });
  const utf16 = (text) => Buffer.from(text, "utf16le");
  const cp1252 = (text) => Buffer.from(text.replace("€", "\x80"), "latin1");

  test.each([
    ["a byte-order mark and CRLF", (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`],
    ["lone CRs", (text) => text.replaceAll("\n", "\r")],
    ["UTF-16", (text) => utf16(`\ufeff${text}`)],
    ["big-endian UTF-16 with no mark", (text) => utf16(text).swap16()],
  ])("a file with %s and spaces in its name", async (_name, encode) => {
    for (const text of [stringify(accented), JSON.stringify(accented, null, 1)]) {
      const schema = join(folderWith({ "my #1 é.txt": encode(text) }), "my #1 é.txt");
      const server = recorder();
      await fuzzApi(server, { schema, ...examplesOnly });
      expect(server.seen[0].text).toBe('"é€"');
    }
  });

  test("a legacy charset is refused in a file, and read where a server declares it", async () => {
    const bytes = cp1252(JSON.stringify(accented));
    const schema = join(folderWith({ "api.json": bytes }), "api.json");
    await expect(fuzzApi(recorder(), { schema })).rejects.toThrow(/Save it as UTF-8/);

    const headers = { "content-type": "application/json; charset=windows-1252" };
    const host = createServer((_request, response) => response.writeHead(200, headers).end(bytes));
    await new Promise((resolve) => host.listen(0, "127.0.0.1", resolve));
    onTestFinished(() => void host.close());
    for (const source of ["/served", `http://127.0.0.1:${host.address().port}`]) {
      const server = recorder(() => new Response(bytes, { headers }));
      await fuzzApi(server, { schema: source, ...examplesOnly });
      expect(server.seen.at(-1).text).toBe('"é€"');
    }
  });

  test("a response schema that leads nowhere checks nothing, and the report says so", async () => {
    const responses = { 200: { description: "", ...json({ $ref: "#/components/schemas/Gone" }) } };
    const { warnings } = await fuzzWith({ "GET /": { responses } }, undefined, examplesOnly);
    expect(warnings).toEqual(['The reference "#/components/schemas/Gone" leads nowhere.']);
  });

  test("what cannot be read is ignored, and the report says so", async () => {
    const Count = { type: "Integer", minimum: "1", pattern: "\\Ax", required: true };
    const parameters = [
      parameter("n", "query", { $ref: "#/components/schemas/Count" }),
      parameter("m", "Query", {}),
    ];
    const { warnings } = await fuzzWith({ "GET /": { parameters } }, undefined, {
      ...examplesOnly,
      document: { components: { schemas: { Count } } },
    });
    expect(warnings.join()).toMatch(
      /"type": "Integer".*"minimum": "1".*"pattern".*"required": true.*"m" in "Query"/,
    );
  });

  test("a discriminator may map to a name with dots", async () => {
    const discriminator = { propertyName: "kind", mapping: { cat: "pets.Cat" } };
    const oneOf = [{ $ref: "#/components/schemas/pets.Cat" }];
    const { seen } = await fuzzWith({ "POST /": body({ oneOf, discriminator }) }, undefined, {
      ...examplesOnly,
      document: { components: { schemas: { "pets.Cat": { type: "object" } } } },
    });
    expect(seen[0].text).toBe('{"kind":"cat"}');
  });

  test("an operation's own server replaces the document's path", async () => {
    const operations = { "GET /a": {}, "GET /b": { servers: [{ url: "/v3" }] } };
    const respond = ({ path }) => status(["/v2/a", "/v3/b"].includes(path) ? 500 : 404);
    const { failures } = await fuzzWith(operations, respond, {
      ...examplesOnly,
      document: { servers: [{ url: "/v2" }] },
    });
    expect(failures.map(({ request }) => request.url)).toEqual(["/v2/a", "/v3/b"]);
  });

  test("a document whose references are already cycles of objects", async () => {
    const node = { type: "object", properties: {} };
    node.properties.next = node;
    const { seen } = await fuzzWith({ "POST /": body(node) }, undefined, examplesOnly);
    expect(seen[0].text).toMatch(/^\{"next":\{/);
  });

  test("a running server, by the document that it serves or one at a URL", async () => {
    await using server = await serve(new App({ routes: [get("/ping", () => "pong")] }), {
      port: 0,
    });
    for (const schema of [undefined, "/schema/openapi.json", `${server.url}/schema/openapi.json`]) {
      const { operations } = await fuzzApi(server.url, { schema, ...examplesOnly });
      expect(operations).toMatchObject([{ path: "/ping", statuses: { 200: 1 } }]);
    }
  });

  test.each([
    [{ swagger: "2.0" }, /Swagger 2\.0/],
    [{ hello: 1 }, /not an OpenAPI/],
    ["nowhere.yaml", /Cannot read .*nowhere\.yaml/],
    [undefined, /No OpenAPI document was found/],
  ])("%j is refused in plain words", async (schema, message) => {
    await expect(fuzzApi(recorder(), { schema })).rejects.toThrow(message);
  });

  test("an operation that cannot be fuzzed is skipped with its reason, and the run goes on", async () => {
    const { operations } = await fuzzWith({
      "POST /xml": {
        requestBody: {
          required: true,
          content: { "application/xml": { schema: { type: "object" } } },
        },
      },
      "POST /never": body({ type: "integer", minimum: 2, maximum: 1 }),
      "GET /lost": { parameters: [{ $ref: "#/components/parameters/gone" }] },
      "GET /fine": {},
    });
    expect(operations.map(({ skipped }) => skipped)).toEqual([
      expect.stringContaining("application/xml"),
      expect.stringContaining("no number"),
      expect.stringContaining("leads nowhere"),
      undefined,
    ]);
  });

  test.each([
    ["uses it", "/v2/ping"],
    ["does not", "/ping"],
  ])("the path of the first server is found when the target %s", async (_name, real) => {
    const respond = ({ path }) => (path === real ? undefined : status(404));
    const report = await fuzzWith({ "GET /ping": {} }, respond, {
      ...examplesOnly,
      document: { servers: [{ url: "https://api.example.com/v2" }] },
    });
    expect(report.operations[0].statuses).toEqual({ 200: 1 });
  });
});

describe("requests go only to the target", () => {
  test("not to the document's servers, a remote $ref, a redirect or a Location", async () => {
    const { hits, url } = await bystander();
    const operations = {
      "POST /things": body({ properties: { extra: { $ref: `${url}/schema.json` } } }),
      "GET /things/{id}": { parameters: [parameter("id", "path", { type: "string" })] },
    };
    const target = createServer((request, response) =>
      response
        .writeHead(request.method === "POST" ? 201 : 302, { location: `${url}/things/7` })
        .end(),
    );
    await new Promise((resolve) => target.listen(0, "127.0.0.1", resolve));
    onTestFinished(() => void target.close());
    const schema = documentOf(operations, { servers: [{ url }] });
    const report = await fuzzApi(`http://127.0.0.1:${target.address().port}`, {
      schema,
      seed: 1,
      runs: 2,
      checks: [],
    });
    expect(report.requests).toBeGreaterThan(10);
    expect(report.warnings).toContainEqual(expect.stringContaining("not fetched"));
    expect(hits).toEqual([]);
  });

  test("a target that is not local is refused before anything is sent", async () => {
    // Already aborted, so that nothing would go out even if the refusal failed.
    const options = { schema: documentOf({ "GET /": {} }), signal: AbortSignal.abort() };
    for (const url of [
      "https://api.invalid",
      "http://localhost.invalid",
      "http://127.0.0.1.invalid",
    ]) {
      await expect(fuzzApi(url, options)).rejects.toThrow(/allowRemote/);
    }
    expect(await fuzzApi("https://api.invalid", { ...options, allowRemote: true })).toMatchObject({
      requests: 0,
    });
  });

  test("a server that is not there is an error, not a finding", async () => {
    const server = createServer();
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    const url = `http://127.0.0.1:${server.address().port}`;
    await new Promise((resolve) => server.close(resolve));
    await expect(fuzzApi(url, { schema: documentOf({ "GET /": {} }) })).rejects.toThrow(
      /Cannot reach/,
    );
  });
});
