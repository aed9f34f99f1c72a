import { App, get } from "alidade";
import { fuzzEachOperation } from "alidade/testing/vitest";
import { afterAll, expect } from "vitest";
import { z } from "zod";

const calls = { startups: 0, double: 0, greet: 0 };

const app = new App({
  routes: [
    get("/double/{n:int}", ({ params }) => (calls.double++, `${params.n * 2}`)),
    get(
      "/greet",
      { query: { name: z.string() } },
      ({ query }) => (calls.greet++, `Hello ${query.name}`),
    ),
  ],
  onStartup: [() => calls.startups++],
});

await fuzzEachOperation(app, { seed: 1, runs: 10 });

afterAll(() => {
  if (calls.startups !== 1 || calls.double < 10 || calls.greet < 10)
    expect.fail(`Each operation should be fuzzed on one running app: ${JSON.stringify(calls)}`);
});
