import { execFile } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, expect, test } from "vitest";
import { MODULES } from "../../cli/package.ts";
import { childrenOnTheBuild, cwd } from "../client/processes.ts";

let results;
const attachedTo = (name) =>
  results[name].annotations.map(({ message }) => message.replace("http://testserver.local", ""));

childrenOnTheBuild();

beforeAll(async () => {
  cpSync(join(import.meta.dirname, "sample"), cwd, { recursive: true });
  const vitest = [join(MODULES, "vitest/vitest.mjs"), "run"];
  const run = promisify(execFile)(process.execPath, vitest, { cwd });
  results = JSON.parse((await run.catch((failed) => failed)).stdout);
});

test("a failed test has each of its exchanges attached, in full", () => {
  expect(results["wrong status"].state).toBe("failed");
  expect(attachedTo("wrong status")).toEqual([
    "GET /wait/0 → 200 OK",
    "POST /books → 400 Bad Request",
  ]);
  expect(results["wrong status"].annotations[1].attachment.body).toMatch(
    /\{"title":7\}[^]*"status_code":400/,
  );
});

test("the fixture closes its client after a failure, and a test that passes has no attachments", () => {
  expect(results.passes).toEqual({ state: "passed", errors: [], annotations: [] });
});

test("a client that a test opens itself counts, and so does a request that throws", () => {
  expect(attachedTo("own client")).toEqual(["GET /crash → RangeError: shelf collapsed"]);
});

test("a synchronous client counts", () => {
  expect(attachedTo("sync client")).toEqual(["GET /health → 200 OK"]);
});

test("of very many exchanges, the last are kept", () => {
  const attached = attachedTo("many");
  expect([attached.length, attached[0], attached.at(-1)]).toEqual([
    51,
    "10 earlier exchanges are left out",
    "POST /books → 400 Bad Request",
  ]);
});

test("each try of a retried test has its own", () => {
  expect(attachedTo("retried")).toEqual(["GET /wait/0 → 200 OK", "GET /wait/1 → 200 OK"]);
});

test("concurrent tests get only their own", () => {
  expect([attachedTo("concurrent 20"), attachedTo("concurrent 1")]).toEqual([
    ["GET /wait/20 → 200 OK"],
    ["GET /wait/1 → 200 OK"],
  ]);
});

test("an unmocked call fails its test, though the handler swallowed the error", () => {
  expect(results.swallowed).toMatchObject({
    state: "failed",
    errors: [expect.stringContaining("GET http://rates.test/eur has no mock")],
  });
});
