import { deepStrictEqual } from "node:assert";
import { execFile, fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { atLeast, median, mediansOf, ROUNDS, type Row, takeTurns } from "../measure.ts";
import { type Job, JOBS, requestInit } from "../work.ts";

const NAMES = ["Alidade", "Fastify", "Hono", "bare"] as const;
type Name = (typeof NAMES)[number];

async function start(name: Name) {
  // A server idles between its turns. V8 then collects so thoroughly that `process.nextTick` may
  // stay four times slower for good, in one process and not in the next, whatever the framework.
  const execArgv = [...process.execArgv, "--no-memory-reducer"];
  const child = fork(new URL("../children/server.ts", import.meta.url), [name], { execArgv });
  const [url] = await once(child, "message");
  return { name, url: String(url), child };
}

async function requestsPerSecond(url: string, script: string): Promise<number> {
  const flags = ["--threads=1", "--connections=32", "--duration=1s", `--script=${script}`];
  const { stdout } = await promisify(execFile)("wrk", [...flags, url]).catch((cause: unknown) => {
    throw new Error("This suite needs wrk on the PATH", { cause });
  });
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`${url} failed under load:\n${stdout}`);
  return Number(/Requests\/sec:\s*([\d.]+)/.exec(stdout)?.[1]);
}

function luaFor({ method, json }: Job): string {
  const body = `wrk.body = [[${JSON.stringify(json)}]]\nwrk.headers["Content-Type"] = "application/json"`;
  return `wrk.method = "${method}"\n${json ? body : ""}`;
}

/** Taken round by round, since a machine's speed drifts by more than the servers differ. */
function ratioTo(peer: Name, samples: ReadonlyMap<Name, readonly number[]>): number {
  const [ours = [], theirs = []] = [samples.get("Alidade"), samples.get(peer)];
  return median(ours.map((rate, round) => rate / (theirs[round] ?? NaN)));
}

export default async function* (): AsyncGenerator<Row> {
  const folder = mkdtempSync(join(tmpdir(), "alidade-bench-"));
  const servers = await Promise.all(NAMES.map(start));
  try {
    for (const job of JOBS) {
      const script = join(folder, `${job.name}.lua`);
      writeFileSync(script, luaFor(job));
      for (const { url } of servers) {
        deepStrictEqual(await (await fetch(url + job.path, requestInit(job))).json(), job.expected);
      }
      const samplers = servers.map(({ name, url }) => [
        name,
        () => requestsPerSecond(url + job.path, script),
      ]);
      const samples = await takeTurns<Name>(Object.fromEntries(samplers), ROUNDS * 3);
      const share = Math.round(100 * ratioTo("bare", samples));
      const target = atLeast(1, ratioTo("Fastify", samples), `Fastify (${share}% of bare)`);
      const figures = mediansOf(samples);
      yield { measure: `Server under wrk, ${job.name}`, unit: "requests/s", figures, target };
    }
  } finally {
    for (const { child } of servers) child.disconnect();
    rmSync(folder, { recursive: true });
  }
}
