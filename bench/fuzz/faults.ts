// How many planted faults default settings find, and whether correct apps raise any alarm.
// Usage, after a build: node --import tsx bench/fuzz/faults.ts [corpus, unused] [seeds, as 1,2,3]
import { fuzzApi } from "alidade/fuzz";
import { fastifyTasks, honoEvents, KEY } from "../../tests/testing/fuzz/apps/correct-apps.ts";
import { FAULTS, hotel, TOKEN } from "../../tests/testing/fuzz/apps/planted-faults.ts";

const seeds = (process.argv.find((word) => /^\d+(,\d+)*$/.test(word)) ?? "1,2,3")
  .split(",")
  .map(Number);
const headers = { authorization: `Bearer ${TOKEN}` };

for (const seed of seeds) {
  const faulty = hotel(Object.keys(FAULTS));
  const report = await fuzzApi(faulty, { schema: faulty.document, seed, headers });
  const reported = new Set(
    report.failures.map(({ check, method, path }) => `${check} ${method} ${path}`),
  );
  const planted = Object.entries(FAULTS);
  const missed = planted.filter(([, sign]) => !reported.has(sign));
  const unplanted = [...reported].filter((sign) => !Object.values(FAULTS).includes(sign));
  console.log(
    `seed ${seed}: found ${planted.length - missed.length} of ${planted.length} in ${report.requests} requests`,
  );
  for (const [fault] of missed) console.log(`  missed: ${fault}`);
  for (const sign of unplanted) console.log(`  also reported: ${sign}`);
  if (missed.length > planted.length * 0.05) process.exitCode = 1;

  const twin = hotel([]);
  const fastify = await fastifyTasks();
  const correct = {
    "faultless twin": await fuzzApi(twin, { schema: twin.document, seed, headers }),
    Fastify: await fuzzApi(fastify.app, {
      schema: fastify.document,
      seed,
      headers: { "x-api-key": KEY },
    }),
    Hono: await fuzzApi(honoEvents(), { seed, headers: { authorization: `Bearer ${KEY}` } }),
  };
  for (const [name, { failures, requests }] of Object.entries(correct)) {
    console.log(`  ${name}: ${failures.length} findings in ${requests} requests`);
    for (const { check, method, path, message } of failures)
      console.log(`    ${check} ${method} ${path}: ${message}`);
    if (failures.length > 0) process.exitCode = 1;
  }
}
