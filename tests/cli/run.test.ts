import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { Agent, request } from "undici";
import { beforeAll, describe, expect, test } from "vitest";
import { findProgram } from "../services/service.ts";
import { buildCode } from "./package.ts";
import { appWith, eventually, type Project, project } from "./project.ts";

// For the workers.
beforeAll(buildCode);

const saying = (text: string) => appWith(`get("/", () => "${text}")`);

/** Each on a connection of its own, so that requests spread over the workers. */
async function textAt(url: string, connect = {}) {
  const dispatcher = new Agent({ connect });
  const { body } = await request(url, { dispatcher, reset: true });
  return body.text();
}

test.for([
  ["SIGINT", []],
  ["SIGTERM", ["--workers", "1"]],
] as const)("%s %j lets a request finish, and shuts the app down", async ([signal, flags]) => {
  const slow = `get("/", () => (console.log("began"), new Promise((done) => setTimeout(done, 300, "done"))))`;
  const shop = project({ "app.js": appWith(slow, 'onShutdown: [() => console.log("shut down")]') });
  const server = await (await shop.built()).serve(...flags);
  const answer = textAt(server.url);
  await eventually(() => expect(server.output.stdout).toContain("began"));
  server.kill(signal);
  expect(await answer).toBe("done");
  expect(await server.ended).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("shut down"),
  });
});

test("a second signal does not wait for a request, unless it is an echo of the first", async () => {
  const stuck = 'get("/", () => (console.log("began"), new Promise(() => {})))';
  const server = await (await project({ "app.js": appWith(stuck) }).built()).serve();
  const answer = textAt(server.url).catch(() => "cut off");
  await eventually(() => expect(server.output.stdout).toContain("began"));
  const first = performance.now();
  const impatience = setInterval(() => server.kill("SIGINT"), 100);
  const { code } = await server.ended.finally(() => clearInterval(impatience));
  expect([code, await answer]).toEqual([130, "cut off"]);
  expect(performance.now() - first).toBeGreaterThan(1000);
});

test("--debug shows a 500's reason, and a taken port is a plain error", async () => {
  const shop = project({ "app.ts": appWith('get("/", () => { throw new Error("no ink"); })') });
  const { url } = await shop.serve("--debug");
  expect(await textAt(url)).toContain("no ink");
  const { port } = new URL(url);
  expect(await shop.run("run", "--port", port)).toMatchObject({
    code: 2,
    stderr: `error: Cannot listen on 127.0.0.1:${port}: it is in use. Choose another with --port.\n`,
  });
});

test("--socket", async () => {
  const shop = project({ "app.ts": saying("by socket") });
  await shop.serve("--socket", "app.sock");
  const socketPath = join(shop.folder, "app.sock");
  expect(await textAt("http://localhost/", { socketPath })).toBe("by socket");
});

test.skipIf(!findProgram("openssl"))("--cert and --key", async () => {
  const shop = project({ "app.ts": saying("securely") });
  const make =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", make.split(" "), { cwd: shop.folder, stdio: "ignore" });
  const { url } = await shop.serve("--cert", "cert.pem", "--key", "key.pem");
  expect(url).toMatch(/^https:/);
  expect(await textAt(url, { ca: readFileSync(join(shop.folder, "cert.pem")) })).toBe("securely");
});

describe("--workers", () => {
  test("share the port, can each be attached to, and a dead one is replaced", async () => {
    const shop = project({ "app.js": appWith('get("/", () => process.pid)') });
    const server = await shop.serve("--workers", "2", "--inspect");
    const pids = new Set<string>();
    const seen = (count: number) =>
      eventually(async () => expect(pids.add(await textAt(server.url)).size).toBe(count));
    await seen(2);
    const [first, second] = pids;
    const attach = (...pid: string[]) => shop.run("inspect", "--attach", ...pid);
    expect(new Set((await attach()).stderr.match(/(?<=--attach )\d+/g))).toEqual(pids);
    expect((await attach("1")).stderr).toContain("Process 1 is not one to attach to");
    expect((await attach(second!)).code).toBe(0);

    process.kill(Number(first), "SIGKILL");
    await eventually(() =>
      expect(server.output.stderr).toContain(`Worker ${first} ended (SIGKILL)`),
    );
    await seen(3);
    // The dead one's socket is left behind, and is not offered.
    await eventually(async () =>
      expect((await attach()).stderr.match(/--attach/g)).toHaveLength(2),
    );
    expect((await attach()).stderr).not.toContain(`--attach ${first} `);
    server.kill("SIGTERM");
    expect((await server.ended).code).toBe(0);
    for (const pid of pids) expect(() => process.kill(Number(pid), 0)).toThrow("ESRCH");
  });

  test("an app that cannot start is reported once, and not tried for ever", async () => {
    const shop = project({ "app.ts": appWith("", "onStartup: [() => JSON.parse('{')]") });
    const { code, stderr } = await shop.run("run", "--port", "0", "--workers", "3");
    expect(stderr.match(/^error: /gm)).toHaveLength(1);
    expect(stderr).toContain("at app.ts:2");
    expect(code).toBe(2);
  });
});

test("--reload keeps its port through a change, a mistake and its mend", async () => {
  const shop = project({
    "app.ts": 'export * from "./lib/inner.ts";',
    "lib/inner.ts": saying("one"),
  });
  const { url, output } = await shop.serve("--reload", "--ignore", "web");
  expect(await textAt(url)).toBe("one");
  shop.write({
    "data.json": "{}",
    "web/main.ts": "",
    "node_modules/x/index.js": "",
    "lib/inner.ts": "const a = (;",
  });
  await eventually(() => expect(output.stdout).toContain("Waiting for a change"));
  expect(output.stderr).toContain("lib/inner.ts:1");
  shop.write({ "lib/inner.ts": saying("two") });
  await eventually(async () => expect(await textAt(url)).toBe("two"));
  expect(new Set(output.stdout.match(/\S+(?= changed)/g))).toEqual(new Set(["lib/inner.ts"]));
});

describe("--inspect", () => {
  const counting = appWith(
    'get("/", ({ request }) => request.app.stores.get("hits").increment("n"))',
  );
  const sockets = ({ env }: Project) => join(env.XDG_RUNTIME_DIR!, `alidade-${process.getuid!()}`);

  test("is off by default", async () => {
    const shop = project({ "app.ts": counting });
    await shop.serve();
    expect(existsSync(sockets(shop))).toBe(false);
  });

  test("shows the server's own stores, on a socket for this user that goes with it", async () => {
    const shop = project({ "app.ts": counting });
    const server = await shop.serve("--inspect");
    await textAt(server.url);
    await textAt(server.url);
    expect((await shop.run("inspect", "--attach")).stdout).toMatch(
      /hits \(memory\)\n +n +1 B +no expiry +2/,
    );

    const socket = join(sockets(shop), `${process.pid}.sock`);
    const modes = [sockets(shop), socket].map((path) => statSync(path).mode & 0o777);
    expect(modes).toEqual([0o700, 0o600]);
    server.kill("SIGTERM");
    await server.ended;
    expect(existsSync(socket)).toBe(false);
  });

  test("refuses a folder that others can open", async () => {
    const shop = project({ "app.ts": counting });
    mkdirSync(sockets(shop));
    chmodSync(sockets(shop), 0o755);
    const { code, stderr } = await shop.run("run", "--port", "0", "--inspect");
    expect(stderr).toContain("must be a folder that only you can open");
    expect(code).toBe(2);
  });
});
