import { fuzzApi } from "alidade/fuzz";
import { beforeAll, describe, expect, test } from "vitest";
import { fastifyTasks, honoEvents, KEY } from "./apps/correct-apps.ts";
import { FAULTS, hotel, TOKEN } from "./apps/planted-faults.ts";

const headers = { authorization: `Bearer ${TOKEN}` };
const signOf = ({ check, method, path }) => `${check} ${method} ${path}`;
const fuzzHotel = (faults, options) => {
  const server = hotel(faults);
  return fuzzApi(server, { schema: server.document, headers, seed: 1, runs: 15, ...options });
};

describe("planted faults", { timeout: 120_000 }, () => {
  // The slow one would only slow the suite; response time has a test of its own.
  const quick = Object.entries(FAULTS).filter(([, sign]) => !sign.startsWith("response-time"));
  const names = quick.map(([name]) => name);
  let report;
  beforeAll(async () => void (report = await fuzzHotel(names)), 300_000);

  test.each(quick)("finds that %s", (_name, sign) => {
    expect(report.failures.map(signOf)).toContain(sign);
  });

  test("every finding replays on a fresh server, and passes on a mended one", async () => {
    for (const failure of report.failures) {
      const again = await fuzzHotel(names, { replay: failure.token });
      expect.soft(again.failures.map(signOf), failure.message).toContain(signOf(failure));
      expect.soft((await fuzzHotel([], { replay: failure.token })).failures).toEqual([]);
    }
  });

  test("a sequence shrinks to the steps that matter", () => {
    const { steps } = report.failures.find(
      (each) => signOf(each) === FAULTS["a cancelled booking is paid"],
    );
    expect(steps.map(({ request }) => request.url.replace(/\d+/, "N"))).toEqual([
      "/guests",
      "/bookings",
      "/bookings/N/cancellation",
    ]);
  });

  test("shards find in total what one run finds", async () => {
    const options = { include: ["/rooms", "/occupancy"], runs: 5 };
    const whole = await fuzzHotel(names, options);
    const parts = [];
    for (const shard of ["1/3", "2/3", "3/3"])
      parts.push(await fuzzHotel(names, { ...options, shard }));
    expect(parts.map(({ operations }) => operations.length)).toEqual([2, 2, 1]);
    expect(whole.failures.length).toBeGreaterThan(5);
    expect(new Set(parts.flatMap(({ failures }) => failures.map(signOf)))).toEqual(
      new Set(whole.failures.map(signOf)),
    );
  });
});

describe(
  "correct servers raise no alarm, and every operation is reached",
  { timeout: 120_000 },
  () => {
    test.each([
      ["the faultless twin", () => fuzzHotel([], { concurrency: 4, runs: 5 })],
      [
        "Hono, by the document that it serves",
        () =>
          fuzzApi(honoEvents(), { seed: 1, runs: 5, headers: { authorization: `Bearer ${KEY}` } }),
      ],
      [
        "Fastify",
        async () => {
          const { app, document } = await fastifyTasks();
          return fuzzApi(app, {
            schema: document,
            seed: 1,
            runs: 5,
            headers: { "x-api-key": KEY },
          });
        },
      ],
    ])("%s", async (_name, fuzz) => {
      const { failures, operations } = await fuzz();
      expect(failures).toEqual([]);
      const unreached = operations.filter(
        ({ path, statuses }) =>
          path !== "/pages/{slug}" &&
          !Object.keys(statuses).some((status) => status.startsWith("2")),
      );
      expect(unreached).toEqual([]);
    });
  },
);
