// How fast the bookshop is fuzzed in-process, with default settings, from a cold start and again warm.
// Usage: tsx --conditions=@alidade/source bench/fuzz/bookshop.ts [corpus, unused]
import { loadavg } from "node:os";
import { fuzzApi } from "alidade/fuzz";
import { app } from "../../examples/bookshop/app.ts";
import { STAFF_KEY } from "../../examples/bookshop/members.ts";

for (const seed of [1, 2, 3]) {
  const [started, cpu] = [performance.now(), process.cpuUsage()];
  const { requests, failures } = await fuzzApi(app, { seed, headers: { "x-api-key": STAFF_KEY } });
  const seconds = (performance.now() - started) / 1000;
  const { user, system } = process.cpuUsage(cpu);
  console.log(
    `seed ${seed}: ${requests} requests in ${seconds.toFixed(2)} s (${Math.round(requests / seconds)} a second), ` +
      `${failures.length} findings; ${((user + system) / 1e6).toFixed(2)} s of CPU, load ${loadavg()[0]?.toFixed(1)}`,
  );
  if (failures.length > 0 || seconds >= 10 || requests / seconds < 3000) process.exitCode = 1;
}
