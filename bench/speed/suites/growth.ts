import { App } from "alidade";
import { AsyncTestClient } from "alidade/testing";
import { itemRoute } from "../apps/alidade.ts";
import { interleave, millisecondsFor, race, type Row } from "../measure.ts";
import { makeItem } from "../work.ts";

const build = (count: number) =>
  new App({ routes: Array.from({ length: count }, (_, index) => itemRoute(`/r${index}`)) });

function growing(measure: string, unit: string, small: number, large: number, most: number): Row {
  const ratio = large / small;
  const target = {
    text: `${ratio.toFixed(1)}x the cost; wanted ${most}x at most`,
    met: ratio <= most,
  };
  return { measure, unit, figures: { "200 routes": small, "2,000 routes": large }, target };
}

async function timed(measure: string, time: (count: number) => Promise<number>): Promise<Row> {
  const { small, large } = await interleave({ small: () => time(200), large: () => time(2000) });
  return growing(measure, "ms", small, large, 15);
}

export default async function* (): AsyncGenerator<Row> {
  yield await timed("Construction", (count) => millisecondsFor(() => build(count)));
  yield await timed("The OpenAPI document", (count) => {
    const app = build(count);
    return millisecondsFor(() => app.openapi);
  });

  await using few = await AsyncTestClient.open(build(200));
  await using many = await AsyncTestClient.open(build(2000));
  const { small, large } = await race(
    {
      small: async () => (await few.get("/r199/items/7?limit=5")).json(),
      large: async () => (await many.get("/r1999/items/7?limit=5")).json(),
    },
    makeItem(7, 5),
    { cuts: 10 },
  );
  yield growing("A request to the last route", "µs", 1e6 / small, 1e6 / large, 1.2);
}
