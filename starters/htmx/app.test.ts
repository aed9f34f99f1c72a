import { AsyncTestClient } from "alidade/testing";
import { expect, test } from "vitest";
import { createApp } from "./app.ts";

// Pages only link to this address, so the tests need neither a dev server nor a build.
const open = () => AsyncTestClient.open(createApp({ dev: "http://127.0.0.1:5173" }));

test("the form adds a note, and its markup stays text", async () => {
  await using client = await open();
  const page = await client.get("/");
  const token = /name="_csrf_token" value="([^"]+)"/.exec(page.text())?.[1];

  const added = await client.post("/notes", { form: { text: "<b>Hi</b>", _csrf_token: token } });

  expect(added.status).toBe(201);
  expect(added.template?.context).toEqual({ note: { id: 2, text: "<b>Hi</b>" } });
  expect(added.text()).toContain("&lt;b&gt;Hi&lt;/b&gt;");
  expect((await client.get("/api/notes")).json()).toContainEqual({ id: 2, text: "<b>Hi</b>" });
});

test("a form without the CSRF token is refused", async () => {
  await using client = await open();
  expect((await client.post("/notes", { form: { text: "Hi" } })).status).toBe(403);
});
