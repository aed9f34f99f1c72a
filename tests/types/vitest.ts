import { App } from "alidade";
import { TestClient } from "alidade/testing";
import { clientFixture } from "alidade/testing/vitest";
import { test as base, expect, expectTypeOf } from "vitest";

const test = base.extend("client", clientFixture(new App(), { trace: true })).extend(
  "sync",
  clientFixture(() => TestClient.open("./app.ts")),
);

test("fixtures and matchers are typed", async ({ client, sync }) => {
  expectTypeOf(client.app).toEqualTypeOf<App>();
  expectTypeOf(sync.get("/").status).toEqualTypeOf<number>();

  const response = await client.get("/");
  expect(response).toHaveStatus(200);
  expect(response).not.toHaveStatus("5xx");
  expect(response).toHaveHeader("etag", /^W/);
  expect(response).toHaveJson([1]);
  expect(response).toMatchJson({ id: 1 });
  expect(response).toMatchContract();
  await expect(response).toMatchContract("openapi.yaml");
  await expect(client.get("/")).resolves.toHaveStatus(200);
  expect(await client.fetch("/")).toHaveStatus(200);

  // @ts-expect-error: no such class of status
  expect(response).toHaveStatus("ok");
  // @ts-expect-error: a header's value is text
  expect(response).toHaveHeader("content-length", 3);
  // @ts-expect-error: the subject is the response, not its status
  expect(response.status).toHaveStatus(200);
  // @ts-expect-error: a Web response's body is not there yet
  expect(await client.fetch("/")).toHaveJson({});
});
