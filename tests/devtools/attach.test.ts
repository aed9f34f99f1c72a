import { once } from "node:events";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { App, get } from "alidade";
import { expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { answerCalls, DisconnectedError, subjectOver } from "../../devtools/attach/calls.ts";
import { localSubject } from "../../devtools/subject/local-subject.ts";
import { folderWith } from "../core/files/folder.ts";

/** An app that answers calls on a socket, and the other end of that. */
async function attached(app = new App()) {
  const subject = localSubject({ target: app, reference: "app.ts", fuzz: { runs: 1e6 } });
  const path = join(folderWith(), "s");
  const server = createServer((socket) => void answerCalls(socket, subject)).listen(path);
  const socket = connect(path);
  const [farEnd] = await once(server, "connection");
  onTestFinished(async () => {
    socket.destroy();
    server.close();
    await subject[Symbol.asyncDispose]();
  });
  return { subject, socket, farEnd };
}

test("results and errors cross, with line separators in them", async () => {
  const { socket } = await attached(new App({ state: { text: "a\u2028b\nc" } }));
  const remote = subjectOver(socket);
  expect(await remote.state({ reveal: true })).toEqual({ text: "a\u2028b\nc" });
  await expect(remote.send({ draft: "hello" })).rejects.toThrow("must be a method and a path");
});

test.for([
  { format: 2, method: "about" },
  { format: 1, method: "constructor" },
])("a call of %j is told that the versions differ", async (call) => {
  const { socket } = await attached();
  socket.write(`${JSON.stringify({ id: 1, ...call })}\n`);
  expect(String(await once(socket, "data"))).toContain("another version of alidade");
});

test.for(["GET / HTTP/1.1", "null"])("a caller that sends %j is hung up on", async (text) => {
  const { socket } = await attached();
  socket.resume().write(`${text}\n`);
  expect(await once(socket, "close")).toEqual([false]);
});

test("when the app's end goes, the call under way fails, and so does the next", async () => {
  const { socket, farEnd } = await attached();
  const remote = subjectOver(socket);
  const underWay = remote.about();
  farEnd.destroy();
  await expect(underWay).rejects.toThrow(DisconnectedError);
  await expect(remote.about()).rejects.toThrow(DisconnectedError);
});

test("a caller that leaves takes its run of the fuzzer with it", async () => {
  const slow = () => new Promise((done) => setTimeout(done, 5, "ok"));
  const app = new App({ routes: [get("/", { query: { word: z.string() } }, slow)] });
  const { subject, socket } = await attached(app);
  await subjectOver(socket).startFuzzing({});
  const status = () => subject.fuzzing({ reveal: true });
  await expect.poll(status, { timeout: 20_000 }).toHaveProperty("progress");
  socket.destroy();
  await expect.poll(status, { timeout: 20_000 }).toMatchObject({ report: { interrupted: true } });
});
