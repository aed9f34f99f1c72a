import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { createApp } from "./sessions-app.ts";

const APP = "tests/cli/sessions-app.ts";
const folder = mkdtempSync(join(tmpdir(), "alidade-"));
afterAll(() => rmSync(folder, { recursive: true }));

const app = createApp(folder);
const logIn = async () =>
  /=(\w+)/.exec(
    (await app.fetch("http://app/", { method: "POST" })).headers.get("set-cookie")!,
  )![1]!;
const sessionOf = async (id: string) =>
  (await app.fetch("http://app/", { headers: { cookie: `session=${id}` } })).json();

function sessions(...args: string[]) {
  const env = { ...process.env, SESSIONS_FOLDER: folder, ALIDADE_APP: `${APP}:createApp` };
  return spawnSync(process.execPath, ["--import=tsx", "cli/bin.ts", "sessions", ...args], {
    env,
    encoding: "utf8",
  });
}

test("delete ends one session, and clear the rest and nothing else", async () => {
  const [first, second] = [await logIn(), await logIn()];
  expect(sessions("delete", `${APP}:createApp`, first)).toMatchObject({ status: 0 });
  expect([await sessionOf(first), await sessionOf(second)]).toEqual([{}, { user: "ada" }]);
  expect(sessions("delete", first)).toMatchObject({
    status: 1,
    stdout: "There is no such session.\n",
  });

  const store = app.stores.get("sessions");
  await store.set("other", "kept");
  expect(JSON.parse(sessions("clear", "--yes", "--json").stdout)).toEqual([
    { store: "sessions", deleted: 1 },
  ]);
  expect([await sessionOf(second), (await store.keys()).keys]).toEqual([{}, ["other"]]);
});

test.each([
  [["clear"], "Add --yes"],
  [["clear", `${APP}:inMemory`, "--yes"], "in the server's memory"],
  [["clear", `${APP}:inCookies`, "--yes"], "change their secret"],
  [["delete", APP], "Give the session's id"],
])("sessions %j is refused: %s", (args, message) => {
  expect(sessions(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
