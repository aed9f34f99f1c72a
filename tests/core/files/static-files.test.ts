import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { App, get, LocalFileSystem, MemoryFileSystem, Router, serve, staticFiles } from "alidade";
import { createAsyncTestClient } from "alidade/testing";
import { Client } from "undici";
import { describe, expect, test } from "vitest";
import { folderWith } from "./folder.ts";

test("the first directory that has a file serves it", async () => {
  const directories = [
    folderWith({ "a.css": "one" }),
    folderWith({ "a.css": "two", "deep/b.css": "b" }),
  ];
  await using client = await createAsyncTestClient([staticFiles({ path: "/static", directories })]);
  expect((await client.get("/static/a.css")).text()).toBe("one");
  expect((await client.get("/static/deep/b.css")).text()).toBe("b");
  expect((await client.head("/static/a.css")).headers.get("content-length")).toBe("3");
  expect((await client.post("/static/a.css")).status).toBe(405);
  for (const path of ["/static", "/static/deep", "/static/c.css"]) {
    expect((await client.get(path)).json()).toMatchObject({ status_code: 404 });
  }
});

test("URLs by name lead to the file, whatever it is called", async () => {
  const path = "año 1/50% #1?.txt";
  const files = staticFiles({
    path: "/files",
    directories: [folderWith({ [path]: "ok" })],
    name: "files",
    attachment: true,
  });
  const routes = [new Router({ path: "/v1", routes: [files] })];
  await using client = await createAsyncTestClient(routes);
  const response = await client.get(new App({ routes }).urlFor("files", { path }));
  expect(response.text()).toBe("ok");
  expect(response.headers.get("content-disposition")).toBe('attachment; filename="50% #1?.txt"');
});

test("it takes layered options and a named file system, and is left out of OpenAPI", async () => {
  const routes = [
    staticFiles({
      path: "/",
      directories: ["site"],
      fileSystem: "assets",
      cacheControl: { maxAge: 60 },
      guards: [({ headers }) => headers.has("x-key")],
    }),
  ];
  const fileSystems = { assets: new MemoryFileSystem({ "site/a.txt": "a" }) };
  await using client = await createAsyncTestClient(routes, { fileSystems });
  expect((await client.get("/a.txt")).status).toBe(403);
  const response = await client.get("/a.txt", { headers: { "x-key": "1" } });
  expect([response.text(), response.headers.get("cache-control")]).toEqual(["a", "max-age=60"]);
  expect(new App({ routes, fileSystems }).openapi?.paths).toEqual({});
});

test("mistakes are refused at once", () => {
  expect(() => staticFiles({ path: "/", directories: "public" as never })).toThrow(
    'directories: ["public"]',
  );
  expect(() => staticFiles({ path: "/", directories: ["a"], htmlmode: true } as never)).toThrow(
    '"htmlMode"',
  );
  expect(() => staticFiles({ path: "/", directories: [undefined as never] })).toThrow(
    "A path is a string or a file: URL, not undefined",
  );
  expect(() => new LocalFileSystem({ root: "a" } as never)).toThrow("A path is a string");
});

test("a directory that is missing, or a file, stops the app from starting", async () => {
  const root = folderWith({ "public/a.txt": "a" });
  const start = (directory: string, fileSystem = "disk") =>
    new App({
      routes: [staticFiles({ path: "/", directories: ["public", directory], fileSystem })],
      fileSystems: { disk: new LocalFileSystem(root) },
      onStartup: [() => mkdirSync(join(root, "made"), { recursive: true })],
    }).start();
  await expect(start("pubilc")).rejects.toThrow('There is no folder "pubilc"');
  await expect(start("public/a.txt")).rejects.toThrow("There is no folder");
  await expect(start("public", "dsik")).rejects.toThrow('Did you mean "disk"?');
  await (await start("made")).close();
});

describe("HTML mode", () => {
  const open = (files: Record<string, string>) =>
    createAsyncTestClient([
      staticFiles({ path: "/", directories: [folderWith(files)], htmlMode: true }),
      get("/api", () => "api"),
    ]);

  test("serves indexes, at URLs that end in a slash", async () => {
    await using client = await open({
      "index.html": "home",
      "evil.example/index.html": "guide",
      api: "file",
    });
    expect((await client.get("/")).text()).toBe("home");
    expect((await client.get("/api")).text()).toBe("api");
    expect((await client.get("/evil.example/")).text()).toBe("guide");
    const moved = await client.get("/evil.example?page=2", { followRedirects: false });
    expect([moved.status, moved.headers.get("location")]).toEqual([307, "./evil.example/?page=2"]);
  });

  test("serves 404.html whole, with its status", async () => {
    await using client = await open({ "404.html": "sorry" });
    const response = await client.get("/gone", {
      headers: { range: "bytes=0-1", "if-none-match": "*" },
    });
    expect([response.status, response.text()]).toEqual([404, "sorry"]);
    expect(response.headers.get("content-type")).toBe("text/html; charset=utf-8");
  });

  test("gives the usual 404 without that page", async () => {
    await using client = await open({});
    expect((await client.get("/")).json()).toMatchObject({ status_code: 404 });
  });
});

describe.each(["the whole disk", "a rooted disk"])(
  "nothing leads outside the folder, on %s",
  (kind) => {
    async function site(dotfiles: boolean) {
      const root = folderWith({
        "secret.txt": "SECRET",
        "public-old/secret.txt": "SECRET",
        "public/a.txt": "a",
        "public/.env": "dot",
        "public/.git/config": "dot",
      });
      const links = {
        "public/out.txt": "../secret.txt",
        "public/up": "..",
        "public/old": "../public-old",
        "public/loop": "loop",
        "public/env.txt": ".env",
        "public/alias.css": "a.txt",
        current: "public",
      };
      for (const [link, target] of Object.entries(links)) symlinkSync(target, join(root, link));
      const source =
        kind === "a rooted disk"
          ? { fileSystem: new LocalFileSystem(root), directories: ["current"] }
          : { directories: [join(root, "current")] };
      const server = await serve(
        new App({ routes: [staticFiles({ path: "/s", dotfiles, ...source })] }),
        { port: 0 },
      );
      // Unlike fetch, this sends a path exactly as it is written.
      const client = new Client(server.url);
      return {
        root,
        async get(path: string) {
          const { statusCode, headers, body } = await client.request({
            method: "GET",
            path: `/s/${path}`,
          });
          return { status: statusCode, type: headers["content-type"], text: await body.text() };
        },
        [Symbol.asyncDispose]: () => client.close().then(() => server.close()),
      };
    }

    test.each([false, true])("by path or link, with dotfiles: %s", async (dotfiles) => {
      await using served = await site(dotfiles);
      const paths = [
        "../secret.txt",
        "%2e%2e/secret.txt",
        "..%2fsecret.txt",
        "%252e%252e/secret.txt",
        "..%5csecret.txt",
        "x/../../secret.txt",
        "../public-old/secret.txt",
        encodeURIComponent(join(served.root, "secret.txt")),
        "a.txt%00",
        "out.txt",
        "up/secret.txt",
        "old/secret.txt",
        "loop",
        "x".repeat(4000),
      ];
      for (const path of paths)
        expect([path, (await served.get(path)).status]).toEqual([path, 404]);
      expect(await served.get("alias.css")).toEqual({
        status: 200,
        type: "text/css; charset=utf-8",
        text: "a",
      });
      for (const path of [".env", "%2eenv", ".git/config", "env.txt"]) {
        expect([path, (await served.get(path)).status]).toEqual([path, dotfiles ? 200 : 404]);
      }
    });
  },
);
