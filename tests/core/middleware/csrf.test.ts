import { get, post, websocket } from "alidade";
import { csrf, csrfToken, type CsrfOptions } from "alidade/middleware";
import { createAsyncTestClient } from "alidade/testing";
import { expect, test } from "vitest";
import { z } from "zod";

const secret = "s".repeat(32);
const Note = z.object({ note: z.string() });
const routes = [
  get("/token", ({ request }) => csrfToken(request)),
  post("/json", () => "done"),
  post("/form", { data: Note, dataEncoding: "form" }, ({ data }) => data),
  post("/multipart", { data: Note, dataEncoding: "multipart" }, ({ data }) => data),
  post("/hook", { opt: { excludeFromCsrf: true } }, () => "done"),
  websocket("/socket", ({ socket }) => socket.accept()),
];

async function visit(options: Partial<CsrfOptions> = {}) {
  const client = await createAsyncTestClient(routes, {
    middleware: [csrf({ secret, ...options })],
  });
  const page = await client.get("/token");
  const cookie = /^csrftoken=([^;]+)/.exec(page.headers.getSetCookie()[0]!)![1]!;
  return Object.assign(client, { visit: { cookie, token: page.text() } });
}

test("a script repeats the cookie in the header, and the cookie is set once", async () => {
  await using client = await visit();
  const sent = await client.post("/json", { headers: { "x-csrftoken": client.visit.cookie } });
  expect(sent.status).toBe(201);
  const again = await client.get("/token");
  expect(again.headers.getSetCookie()).toEqual([]);
  expect(again.text()).not.toBe(client.visit.token);
});

test.each(["form", "multipart"])(
  "a %s body carries the token, and the handler still reads it",
  async (kind) => {
    await using client = await visit();
    const sent = await client.post(`/${kind}`, {
      [kind]: { note: "hi", _csrf_token: client.visit.token },
    });
    expect(sent.json()).toEqual({ note: "hi" });
  },
);

test("a missing token, another visitor's, and a pair that the server never signed are refused", async () => {
  await using client = await visit();
  await using other = await visit();
  for (const token of [undefined, "", "é", other.visit.cookie, other.visit.token]) {
    expect((await client.post("/json", { headers: { "x-csrftoken": token } })).status).toBe(403);
  }
  await using fresh = await createAsyncTestClient(routes, { middleware: [csrf({ secret })] });
  const headers = { cookie: "csrftoken=1.a.b", "x-csrftoken": "1.a.b" };
  expect((await fresh.post("/json", { headers })).status).toBe(403);
  expect((await fresh.post("/hook")).status).toBe(201);
});

test.each([
  [{ origin: "https://shop.example", host: "shop.example" }, 201],
  [{ origin: "https://shop.example", host: "internal", "sec-fetch-site": "same-origin" }, 201],
  [{ origin: "https://app.example", "sec-fetch-site": "cross-site" }, 201],
  [
    { origin: "https://blog.shop.example", host: "shop.example", "sec-fetch-site": "same-site" },
    403,
  ],
  [{ origin: "https://evil.test" }, 403],
  [{ origin: "null" }, 403],
])("with a right token, %j gets %i", async (from, status) => {
  await using client = await visit({ trustedOrigins: ["https://app.example"] });
  const headers = { ...from, "x-csrftoken": client.visit.cookie };
  expect((await client.post("/json", { headers })).status).toBe(status);
});

test("a WebSocket needs no token, but no foreign page may open one", async () => {
  await using client = await visit();
  await (await client.websocket("/socket")).close();
  const foreign = client.websocket("/socket", { headers: { origin: "https://evil.test" } });
  await expect(foreign).rejects.toThrow("403");
});

test("a cookie signed with an older secret holds while that secret is listed", async () => {
  await using old = await visit();
  const headers = { cookie: `csrftoken=${old.visit.cookie}`, "x-csrftoken": old.visit.token };
  for (const [secrets, status] of [
    [["n".repeat(32), secret], 201],
    [["n".repeat(32)], 403],
  ] as const) {
    await using client = await createAsyncTestClient(routes, {
      middleware: [csrf({ secret: secrets })],
    });
    expect((await client.post("/json", { headers })).status).toBe(status);
  }
  expect(() => csrf({ secret: "short" })).toThrow("at least 32 bytes");
});

test("a page with a token varies by cookie, so that no cache gives it to another visitor", async () => {
  await using client = await visit();
  expect((await client.get("/token")).headers.get("vary")).toBe("Cookie");
});

test("a page that was served without TLS is not of the app's own origin", async () => {
  await using client = await visit();
  const [cookie, token] = [`csrftoken=${client.visit.cookie}`, client.visit.cookie];
  const from = async (origin: string) => {
    const headers = { host: "shop.example", origin, cookie, "x-csrftoken": token };
    return (await client.app.fetch("https://shop.example/json", { method: "POST", headers }))
      .status;
  };
  expect([await from("https://shop.example"), await from("http://shop.example")]).toEqual([
    201, 403,
  ]);
});
