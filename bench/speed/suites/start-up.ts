import { deepStrictEqual } from "node:assert";
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { App } from "alidade";
import { AsyncTestClient } from "alidade/testing";
import Fastify from "fastify";
import { Hono } from "hono";
import { itemRoute } from "../apps/alidade.ts";
import { addItemRoute as addToFastify } from "../apps/fastify.ts";
import { addItemRoute as addToHono } from "../apps/hono.ts";
import { interleave, millisecondsFor, ROUNDS, type Row } from "../measure.ts";
import { makeItem } from "../work.ts";

const PREFIXES = Array.from({ length: 50 }, (_, index) => `/r${index}`);
const PATH = "/r25/items/7?limit=5";

const oneTest = (run: () => Promise<unknown>) => () =>
  millisecondsFor(async () => deepStrictEqual(await run(), makeItem(7, 5)));

async function wholeTest(): Promise<Row> {
  const figures = await interleave(
    {
      Alidade: oneTest(async () => {
        await using client = await AsyncTestClient.open(
          new App({ routes: PREFIXES.map(itemRoute) }),
        );
        return (await client.get(PATH)).json();
      }),
      Fastify: oneTest(async () => {
        await using app = Fastify();
        for (const prefix of PREFIXES) addToFastify(app, prefix);
        return (await app.inject(PATH)).json();
      }),
      Hono: oneTest(async () => {
        const app = new Hono();
        for (const prefix of PREFIXES) addToHono(app, prefix);
        return (await app.request(PATH)).json();
      }),
    },
    ROUNDS * 10,
  );
  const met = figures.Alidade < Math.min(5, figures.Fastify);
  const target = { text: "wanted under 5, and ahead of Fastify", met };
  return { measure: "Build 50 routes, open, one request, close", unit: "ms", figures, target };
}

const cwd = fileURLToPath(new URL(".", import.meta.url));
const node = (...args: string[]) => execFileSync(process.execPath, args, { cwd, encoding: "utf8" });

/** Timed inside a fresh process, so that Node's own start is left out. */
const running = (code: string) => () =>
  Number(
    node(
      "--input-type=module",
      "--eval",
      `const began = performance.now(); ${code}; console.log(performance.now() - began)`,
    ),
  );

const importing = (name: string) => running(`await import("${name}")`);

/** Fastify's import leaves out its validator, which it loads for the first route with a schema. */
const UNTIL_LISTENING = {
  Alidade: running(`
    const [{ App, get, serve }, { z }] = await Promise.all([import("alidade"), import("zod")]);
    const options = { query: { limit: z.int() }, returns: z.object({ limit: z.int() }) };
    const app = new App({ routes: [get("/", options, ({ query }) => query)] });
    await (await serve(app, { port: 0 })).close()`),
  Fastify: running(`
    const app = (await import("fastify")).default();
    const model = { type: "object", properties: { limit: { type: "integer" } } };
    app.get("/", { schema: { querystring: model, response: { 200: model } } }, ({ query }) => query);
    await app.listen({ host: "127.0.0.1", port: 0 });
    await app.close()`),
};

export default async function* (): AsyncGenerator<Row> {
  yield await wholeTest();

  const imports = await interleave({
    Alidade: importing("alidade"),
    Fastify: importing("fastify"),
    "Zod alone": importing("zod"),
  });
  const target = { text: "wanted no slower than Fastify", met: imports.Alidade <= imports.Fastify };
  yield { measure: "Import", unit: "ms", figures: imports, target };
  const figures = await interleave(UNTIL_LISTENING);
  yield { measure: "Import, build one validated route, listen, close", unit: "ms", figures };

  const bin = fileURLToPath(new URL("../cli/bin.js", import.meta.resolve("alidade")));
  const help = await interleave({
    Alidade: () => millisecondsFor(() => node(bin, "--help")),
    "an empty Node process": () => millisecondsFor(() => node("--eval", "")),
  });
  const quick = { text: "wanted under 150", met: help.Alidade < 150 };
  yield { measure: "`alidade --help`", unit: "ms", figures: help, target: quick };
}
