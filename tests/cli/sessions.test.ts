import { join } from "node:path";
import { Readable } from "node:stream";
import { expect, onTestFinished, test, vi } from "vitest";
import { project } from "./project.ts";
import { createApp } from "./sessions-app.ts";

const APP = join(import.meta.dirname, "sessions-app.ts");
const shop = project();
const folder = join(shop.folder, "sessions");
Object.assign(shop.env, { SESSIONS_FOLDER: folder, ALIDADE_APP: `${APP}:createApp` });
const sessions = (...args: string[]) => shop.run("sessions", ...args);

const app = createApp(folder);
const logIn = async () =>
  /=(\w+)/.exec(
    (await app.fetch("http://app/", { method: "POST" })).headers.get("set-cookie")!,
  )![1]!;
const sessionOf = async (id: string) =>
  (await app.fetch("http://app/", { headers: { cookie: `session=${id}` } })).json();

test("delete ends one session, and clear the rest and nothing else", async () => {
  const [first, second] = [await logIn(), await logIn()];
  expect(await sessions("delete", `${APP}:createApp`, first)).toMatchObject({ code: 0 });
  expect([await sessionOf(first), await sessionOf(second)]).toEqual([{}, { user: "ada" }]);
  expect(await sessions("delete", first)).toMatchObject({
    code: 1,
    stdout: "There is no such session.\n",
  });

  const store = app.stores.get("sessions");
  await store.set("other", "kept");
  expect(JSON.parse((await sessions("clear", "--yes", "--json")).stdout)).toEqual({
    format: 1,
    stores: [{ name: "sessions", deleted: 1 }],
  });
  expect([await sessionOf(second), (await store.keys()).keys]).toEqual([{}, ["other"]]);
});

test("delete --json counts what it ended", async () => {
  const { stdout } = await sessions("delete", await logIn(), "--json");
  expect(JSON.parse(stdout)).toEqual({ format: 1, deleted: 1 });
});

test("at a terminal, clear asks first, and only a yes goes ahead", async () => {
  const stdin = vi.spyOn(process, "stdin", "get");
  onTestFinished(() => stdin.mockRestore());
  function answering(line: string) {
    stdin.mockReturnValue(Object.assign(Readable.from([line]), { isTTY: true }));
    return sessions("clear");
  }
  const id = await logIn();
  expect(await answering("\n")).toMatchObject({
    code: 2,
    stderr: "Log everybody out? [y/N] error: No session was ended.\n",
  });
  expect(await sessionOf(id)).toEqual({ user: "ada" });
  expect((await answering("Yes\n")).stdout).toBe('Ended 1 session in the store "sessions".\n');
  expect(await sessionOf(id)).toEqual({});
});

test.each([
  [["clear"], "Add --yes"],
  [["clear", `${APP}:inMemory`, "--yes"], "in the server's memory"],
  [["clear", `${APP}:inCookies`, "--yes"], "change their secret"],
  [["delete", APP], "Give the session's id"],
])("sessions %j is refused: %s", async (args, message) => {
  expect(await sessions(...args)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});
