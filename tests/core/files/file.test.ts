import { randomBytes } from "node:crypto";
import { utimesSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import {
  App,
  dependency,
  file,
  type FileOptions,
  type FileSystem,
  get,
  MemoryFileSystem,
  NotFoundException,
  post,
  provide,
  reply,
  serve,
} from "alidade";
import { compression } from "alidade/middleware";
import { createAsyncTestClient } from "alidade/testing";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { folderWith } from "./folder.ts";

const DIGITS = "0123456789";

function sending(name: string, options: FileOptions = {}, content: string | Uint8Array = DIGITS) {
  const path = join(folderWith({ [name]: content }), name);
  return createAsyncTestClient([
    get("/", () => file(path, options)),
    post("/", { status: 200 }, () => file(path)),
  ]);
}

describe("a file reply", () => {
  test("has the content, its type, length and version", async () => {
    await using client = await sending("digits.txt");
    const response = await client.get("/");
    expect(response.text()).toBe(DIGITS);
    expect(response.headers.toJSON()).toMatchObject({
      "content-type": "text/plain; charset=utf-8",
      "content-length": "10",
      "content-disposition": "inline; filename=digits.txt",
      "accept-ranges": "bytes",
      "x-content-type-options": "nosniff",
      etag: expect.stringMatching(/^".+"$/),
      "last-modified": expect.stringMatching(/ GMT$/),
    });
  });

  test.each([
    ["a.PNG", {}, "image/png"],
    ["html", {}, "application/octet-stream"],
    ["upload-7", { filename: "cv.pdf" }, "application/pdf"],
    ["a.png", { mediaType: "text/csv" }, "text/csv"],
  ])("%s with %o is %s", async (name, options, type) => {
    await using client = await sending(name, options);
    expect((await client.get("/")).headers.get("content-type")).toBe(type);
  });

  test.each([
    [{ attachment: true }, "attachment; filename=a.txt"],
    [{ filename: "b.txt", attachment: false }, "inline; filename=b.txt"],
    [
      { filename: "résumé 日.txt" },
      `attachment; filename="r?sum? ?.txt"; filename*=UTF-8''r%C3%A9sum%C3%A9%20%E6%97%A5.txt`,
    ],
    [{ filename: '../a"\r\n\ud800' }, String.raw`attachment; filename=".._a\"___"`],
  ])("names the download for %j", async (options, header) => {
    await using client = await sending("a.txt", options);
    expect((await client.get("/")).headers.get("content-disposition")).toBe(header);
  });

  test("may be empty", async () => {
    await using client = await sending("empty", {}, "");
    const response = await client.get("/", { headers: { range: "bytes=0-" } });
    expect([response.status, response.text(), response.headers.get("content-length")]).toEqual([
      200,
      "",
      "0",
    ]);
  });

  test("is a 404 for a missing file, a folder, a NUL and a path that climbs", async () => {
    const folder = folderWith({ "public/a.txt": "a", "secret.txt": "s" });
    await using client = await createAsyncTestClient([
      get("/", { query: { name: z.string() } }, ({ query }) =>
        file(`${folder}/public/${query.name}`),
      ),
    ]);
    expect((await client.get("/", { query: { name: "a.txt" } })).status).toBe(200);
    for (const name of ["b.txt", "", "a.txt/b", "a.txt\0", "../secret.txt", "x".repeat(5000)]) {
      expect((await client.get("/", { query: { name } })).status).toBe(404);
    }
  });

  test("stays inside `directory`", async () => {
    const folder = folderWith({ "public/a.txt": "a", "public/.env": "e", "secret.txt": "s" });
    const directory = pathToFileURL(join(folder, "public"));
    await using client = await createAsyncTestClient([
      get("/", { query: { name: z.string() } }, ({ query }) => file(query.name, { directory })),
    ]);
    expect((await client.get("/", { query: { name: "a.txt" } })).text()).toBe("a");
    for (const name of ["../secret.txt", join(folder, "secret.txt"), ".env"]) {
      expect((await client.get("/", { query: { name } })).status).toBe(404);
    }
  });

  test("comes from middleware, hooks and exception handlers too, and takes more options", async () => {
    const page = file("a.txt", { headers: { "x-a": "1" }, cookies: { a: "1" } });
    await using client = await createAsyncTestClient(
      [
        get("/middleware", { middleware: [() => () => page] }, () => "no"),
        get(
          "/hook",
          { beforeRequest: () => reply(page, { status: 403, cookies: { b: "2" } }) },
          () => "no",
        ),
      ],
      {
        fileSystems: { default: new MemoryFileSystem({ "a.txt": "a" }) },
        exceptionHandlers: [[NotFoundException, () => page]],
      },
    );
    for (const [path, status] of [
      ["/middleware", 200],
      ["/hook", 403],
      ["/missing", 404],
    ] as const) {
      const response = await client.get(path);
      expect([response.status, response.text(), response.headers.get("x-a")]).toEqual([
        status,
        "a",
        "1",
      ]);
    }
    expect((await client.get("/hook")).headers.getSetCookie()).toHaveLength(2);
  });

  test("names a mistyped option or file system", async () => {
    expect(() => file("a", { fileName: "b" } as never)).toThrow('Did you mean "filename"?');
    expect(() => new App({ fileSystems: { up: "uploads" as never } })).toThrow(
      "is not a FileSystem",
    );
    await using client = await createAsyncTestClient(
      [get("/", () => file("a", { fileSystem: "uplods" }))],
      {
        fileSystems: { uploads: new MemoryFileSystem() },
      },
    );
    await expect(client.get("/")).rejects.toThrow('Did you mean "uploads"?');
  });
});

describe("conditions and ranges", () => {
  const PAST = "Sat, 01 Jan 2000 00:00:00 GMT";

  test.each([
    [{ "if-none-match": "TAG" }, 304],
    [{ "if-none-match": '"other", W/TAG' }, 304],
    [{ "if-none-match": "*" }, 304],
    [{ "if-none-match": '"other"', "if-modified-since": "TIME" }, 200],
    [{ "if-modified-since": "TIME" }, 304],
    [{ "if-modified-since": PAST }, 200],
    [{ "if-modified-since": "9999" }, 200],
    [{ "if-modified-since": "9999 GMT" }, 200],
    [{ "if-modified-since": "TIME, Fri, 01 Jan 2100 00:00:00 GMT" }, 200],
    [{ "if-modified-since": "Fri Jan  1 00:00:00 2100" }, 304],
    [{ "if-unmodified-since": "Saturday, 01-Jan-00 00:00:00 GMT" }, 412],
    [{ "if-match": "TAG" }, 200],
    [{ "if-match": "W/TAG" }, 412],
    [{ "if-unmodified-since": PAST }, 412],
    [{ "if-unmodified-since": "TIME" }, 200],
    [{ range: "bytes=0-1", "if-none-match": "TAG" }, 304],
    [{ range: "bytes=0-1", "if-range": "TAG" }, 206],
    [{ range: "bytes=0-1", "if-range": "TIME" }, 206],
    [{ range: "bytes=0-1", "if-range": "W/TAG" }, 200],
    [{ range: "bytes=0-1", "if-range": PAST }, 200],
  ])("%j is %i", async (given, status) => {
    await using client = await sending("a.txt");
    const first = (await client.get("/")).headers;
    const headers = Object.fromEntries(
      Object.entries(given).map(([name, value]) => [
        name,
        value.replace("TIME", first.get("last-modified")!).replace(/TAG$/, first.get("etag")!),
      ]),
    );
    expect((await client.get("/", { headers })).status).toBe(status);
  });

  test.each([
    ["bytes=2-4", 206, "234", "bytes 2-4/10"],
    ["bytes=7-", 206, "789", "bytes 7-9/10"],
    ["bytes=-2", 206, "89", "bytes 8-9/10"],
    ["bytes=-50", 206, DIGITS, "bytes 0-9/10"],
    ["bytes=8-99", 206, "89", "bytes 8-9/10"],
    ["bytes=0-1, 2-3", 206, "0123", "bytes 0-3/10"],
    ["bytes=0-1,5-6", 200, DIGITS, null],
    ["bytes=a-b", 200, DIGITS, null],
    ["lines=0-1", 200, DIGITS, null],
    ["bytes=10-", 416, expect.stringContaining("Range Not Satisfiable"), "bytes */10"],
  ])("%s is %i", async (range, ...expected) => {
    await using client = await sending("a.txt");
    const response = await client.get("/", { headers: { range } });
    expect([response.status, response.text(), response.headers.get("content-range")]).toEqual(
      expected,
    );
  });

  test("never date a file in the future", async () => {
    const path = join(folderWith({ a: "a" }), "a");
    utimesSync(path, new Date("2037-01-01"), new Date("2037-01-01"));
    await using client = await createAsyncTestClient([get("/", () => file(path))]);
    const modified = (await client.get("/")).headers.get("last-modified")!;
    expect(Date.parse(modified)).toBeLessThanOrEqual(Date.now());
  });

  test("go by the reply's own tag, and mean nothing to a POST", async () => {
    await using client = await sending("a.txt", { headers: { etag: '"v1"' } });
    expect((await client.get("/", { headers: { "if-none-match": '"v1"' } })).status).toBe(304);
    const headers = { "if-none-match": "*", range: "bytes=0-1" };
    expect((await client.post("/", { headers })).text()).toBe(DIGITS);
  });

  test("agree with compression and the response cache", async () => {
    const text = DIGITS.repeat(100);
    await using client = await createAsyncTestClient(
      [get("/", { cache: true }, () => file("a.txt"))],
      {
        fileSystems: { default: new MemoryFileSystem({ "a.txt": text }) },
        middleware: [compression()],
      },
    );
    const gzip = { "accept-encoding": "gzip" };
    const etag = (await client.head("/", { headers: gzip })).headers.get("etag")!;
    const held = await client.get("/", { headers: { ...gzip, "if-none-match": etag } });
    expect([held.status, held.headers.get("etag")]).toEqual([304, etag]);
    expect((await client.get("/", { headers: { ...gzip, range: "bytes=1-2" } })).text()).toBe("12");
    expect((await client.get("/", { headers: { "accept-encoding": "identity" } })).text()).toBe(
      text,
    );
  });
});

describe("streaming", () => {
  /** A thousand chunks of 64 KiB, and a record of how far they were read. */
  function hugeFile() {
    const seen = { chunks: 0, open: 0 };
    const fileSystem = Object.assign(new MemoryFileSystem(), {
      stat: async () => ({ size: 65_536_000 }),
      async *read() {
        seen.open++;
        try {
          while (seen.chunks++ < 1000) yield new Uint8Array(65_536);
        } finally {
          seen.open--;
        }
      },
    });
    return { seen, fileSystem };
  }

  test("a large file arrives whole, and in part, over a socket", async () => {
    const bytes = randomBytes(1_000_000);
    const path = join(folderWith({ big: bytes }), "big");
    await using server = await serve(new App({ routes: [get("/", () => file(path))] }), {
      port: 0,
    });
    expect(bytes.equals(Buffer.from(await (await fetch(server.url)).arrayBuffer()))).toBe(true);
    const part = await fetch(server.url, { headers: { range: "bytes=70000-499999" } });
    expect(bytes.subarray(70_000, 500_000).equals(Buffer.from(await part.arrayBuffer()))).toBe(
      true,
    );
  });

  test("HEAD reads nothing, and a client that leaves stops the reading", async () => {
    const { seen, fileSystem } = hugeFile();
    await using server = await serve(
      new App({ routes: [get("/", () => file("a", { fileSystem }))] }),
      { port: 0 },
    );
    const head = await fetch(server.url, { method: "HEAD" });
    expect([head.headers.get("content-length"), seen.chunks]).toEqual(["65536000", 0]);
    await (await fetch(server.url)).body!.cancel();
    await vi.waitFor(() => expect(seen.open).toBe(0));
    expect(seen.chunks).toBeLessThan(500);
  });

  test("the file is closed when a hook throws its reply away", async () => {
    const { seen, fileSystem } = hugeFile();
    const afterRequest = () => Promise.reject(new NotFoundException());
    await using client = await createAsyncTestClient([
      get("/", { afterRequest }, () => file("a", { fileSystem })),
    ]);
    expect((await client.get("/")).status).toBe(404);
    expect(seen).toEqual({ chunks: 1, open: 0 });
  });

  test("a file that changes before it is read is a 500, not a wrong 200", async () => {
    const fileSystem: FileSystem = new MemoryFileSystem({ a: "old" });
    const stat = fileSystem.stat.bind(fileSystem);
    fileSystem.stat = (path) => stat(path).finally(() => fileSystem.write(path, "new"));
    await using client = await createAsyncTestClient([get("/", () => file("a", { fileSystem }))], {
      raiseServerExceptions: false,
    });
    const response = await client.get("/");
    expect([response.status, String(response.serverError)]).toEqual([
      500,
      'Error: The file "a" has changed',
    ]);
  });

  test("a provider's temporary file lasts until it has been sent", async () => {
    const fileSystem = new MemoryFileSystem();
    const report = dependency<string>("report");
    const provider = provide(report, async function* () {
      await fileSystem.write("report", DIGITS);
      yield "report";
      await fileSystem.delete("report");
    });
    await using client = await createAsyncTestClient(
      [get("/", { inject: { report } }, ({ report }) => file(report, { fileSystem }))],
      { dependencies: [provider] },
    );
    expect((await client.get("/")).text()).toBe(DIGITS);
    expect(await fileSystem.stat("report")).toBeUndefined();
  });
});
