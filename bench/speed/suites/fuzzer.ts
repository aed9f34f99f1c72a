import { deepStrictEqual } from "node:assert";
import { fuzzApi } from "alidade/fuzz";
import { app } from "../apps/alidade.ts";
import { interleave, type Row } from "../measure.ts";

export default async function* (): AsyncGenerator<Row> {
  let seed = 0;
  const figures = await interleave({
    async Alidade() {
      const began = performance.now();
      const { requests, failures } = await fuzzApi(app, { seed: ++seed, runs: 1000 });
      deepStrictEqual(failures, []);
      return (requests * 1000) / (performance.now() - began);
    },
  });
  const target = { text: "wanted 3,000", met: figures.Alidade >= 3000 };
  yield { measure: "Fuzzer, in-process, on A and B", unit: "cases/s", figures, target };
}
