import { randomBytes } from "node:crypto";
import { existsSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { buffer, text } from "node:stream/consumers";
import { CreateBucketCommand, S3Client } from "@aws-sdk/client-s3";
import { file, get, LocalFileSystem, MemoryFileSystem, post, staticFiles } from "alidade";
import { S3FileSystem } from "alidade/plugins/s3";
import { createAsyncTestClient } from "alidade/testing";
import { buildApp } from "fauxqs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { z } from "zod";
import { folderWith } from "./folder.ts";

const s3Server = buildApp({ logger: false });
let s3: S3Client;

beforeAll(async () => {
  s3 = new S3Client({
    endpoint: await s3Server.listen({ host: "127.0.0.1", port: 0 }),
    forcePathStyle: true,
    region: "us-east-1",
    defaultsMode: "standard",
    credentials: { accessKeyId: "test", secretAccessKey: "test" },
    maxAttempts: 1,
    // With one socket, a request that kept it would stall the next.
    requestHandler: { httpAgent: { maxSockets: 1 } },
  });
  await s3.send(new CreateBucketCommand({ Bucket: "files" }));
});

afterAll(async () => {
  s3.destroy();
  await s3Server.close();
});

const inBucket = (prefix: string) => new S3FileSystem({ client: s3, bucket: "files", prefix });

describe.each([
  ["local", () => new LocalFileSystem(join(folderWith(), "not-made-yet"))],
  ["memory", () => new MemoryFileSystem()],
  ["S3", () => inBucket(crypto.randomUUID())],
])("the %s file system", (_, make) => {
  test("gives back text, bytes and blobs, whole or in part", async () => {
    const files = make();
    const bytes = randomBytes(300_000);
    await files.write("a/día 1+%.txt", "héllo");
    await files.write("/b", new Blob([bytes]));
    await files.write("empty", new Uint8Array());
    expect(await text(files.read("/a/./día 1+%.txt"))).toBe("héllo");
    expect(await files.stat("a/día 1+%.txt")).toMatchObject({
      size: 6,
      modified: expect.any(Date),
    });
    expect(bytes.equals(await buffer(files.read("b")))).toBe(true);
    expect(await buffer(files.read("b", { range: { start: 5, end: 9 } }))).toEqual(
      bytes.subarray(5, 10),
    );
    expect(await text(files.read("empty"))).toBe("");
  });

  test("has nothing at a folder, a deleted file or an impossible path", async () => {
    const files = make();
    await files.write("a/b", "b");
    await files.write("c", "c");
    await files.delete("c");
    for (const path of ["c", "a", "a/", "", ".", "..", "a/b/c", "a\0", "x".repeat(2000)]) {
      expect([path, await files.stat(path)]).toEqual([path, undefined]);
      await files.delete(path);
    }
    await expect(text(files.read("c"))).rejects.toThrow();
    expect(await text(files.read("a/b"))).toBe("b");
  });

  test("refuses to write where no file can be", async () => {
    const files = make();
    for (const path of ["", ".", "../a", "a/../../b", "a/", "a\0"]) {
      await expect(files.write(path, "x")).rejects.toThrow();
    }
  });

  test("tags each version, and refuses to read one that is gone", async () => {
    const files = make();
    await files.write("a", "one");
    const { etag } = (await files.stat("a"))!;
    expect(await text(files.read("a", { etag }))).toBe("one");
    await files.write("a", "three");
    await expect(text(files.read("a", { etag }))).rejects.toThrow();
  });

  test("takes an upload and serves it", async () => {
    const upload = post(
      "/",
      { data: z.object({ upload: z.file() }), dataEncoding: "multipart" },
      ({ data, request }) =>
        request.app.fileSystems.get().write("site/docs/index.html", data.upload),
    );
    const files = make();
    await files.write("site/index.html", "The folder must exist at start-up");
    await using client = await createAsyncTestClient(
      [
        upload,
        get("/one", () => file("site/docs/index.html")),
        staticFiles({ path: "/site", directories: ["site"], htmlMode: true }),
      ],
      { fileSystems: { default: files } },
    );
    const body = new FormData();
    body.set("upload", new File(["<p>Docs</p>"], "docs.html"));
    expect((await client.post("/", { multipart: body })).status).toBe(201);

    const page = await client.get("/site/docs/");
    expect(page.text()).toBe("<p>Docs</p>");
    expect((await client.get("/one", { headers: { range: "bytes=3-6" } })).text()).toBe("Docs");
    const headers = { "if-none-match": page.headers.get("etag")! };
    expect((await client.get("/one", { headers })).status).toBe(304);
    expect((await client.get("/site/gone")).status).toBe(404);
  });
});

test("a local root cannot be left, by a path or a link", async () => {
  const folder = folderWith({ "root/a": "a", secret: "s" });
  symlinkSync("..", join(folder, "root/up"));
  const files = new LocalFileSystem(join(folder, "root"));
  for (const way of ["..", "up"]) {
    expect(await files.stat(`${way}/secret`)).toBeUndefined();
    await expect(text(files.read(`${way}/secret`))).rejects.toThrow("outside the root");
    await expect(files.write(`${way}/new/file`, "x")).rejects.toThrow("outside the root");
    await files.delete(`${way}/secret`);
  }
  await expect(files.write("", "x")).rejects.toThrow("the root itself");
  expect(readdirSync(folder).sort()).toEqual(["root", "secret"]);
});

test("a local write that fails leaves nothing behind", async () => {
  const folder = folderWith({ "a/b": "b" });
  await expect(new LocalFileSystem(folder).write("a", "x")).rejects.toThrow();
  expect([readdirSync(folder), existsSync(join(folder, "a/b"))]).toEqual([["a"], true]);
});

test("an S3 prefix cannot be left", async () => {
  await inBucket("theirs").write("secret", "s");
  expect(await inBucket("").stat("theirs/secret")).toMatchObject({ size: 1 });
  expect(await inBucket("ours").stat("../theirs/secret")).toBeUndefined();
  await expect(inBucket("ours").write("../theirs/secret", "x")).rejects.toThrow(
    "cannot name a file",
  );
});

test("a mistyped bucket is an error, not a missing file", async () => {
  const files = new S3FileSystem({ client: s3, bucket: "flies" });
  await expect(files.stat("a")).rejects.toThrow('There is no bucket "flies"');
});

test("an S3 read that is given up frees its connection", async () => {
  const files = inBucket("large");
  await files.write("a", new Uint8Array(8_000_000));
  for await (const chunk of files.read("a")) if (chunk.length > 0) break;
  expect(await files.stat("a")).toMatchObject({ size: 8_000_000 });
});

test("an S3 file system needs its client and bucket", () => {
  expect(() => new S3FileSystem({ bucket: "files" } as never)).toThrow("needs a client");
});
