import { dto, type DtoConfig } from "alidade";
import fastJson from "fast-json-stringify";
import { z } from "zod";
import { atLeast, race, type Row } from "../measure.ts";
import { makeOrder, Order } from "../work.ts";

/** The same fields under names that the DTO must change back, and one that it must drop. */
const Stored = z.object({
  orderId: Order.shape.order_id,
  customerName: Order.shape.customer_name,
  isGift: z.boolean(),
  staffNote: z.string().optional(),
  lines: z.array(
    z.object({ stockCode: z.string().min(1), quantity: z.int().min(1), unitPrice: z.number() }),
  ),
});

/** The contenders are within a few percent of each other. */
const CUTS = 10;

function workFor(count: number) {
  const orders = Array.from({ length: count }, (_, id) => makeOrder(id));
  const many = count > 1;
  const [model, stored] = many ? [z.array(Order), z.array(Stored)] : [Order, Stored];
  const renaming: DtoConfig = { renameStrategy: "snake", exclude: ["staffNote"] };
  const value = many ? orders : orders[0];
  return {
    label: many ? `${count} orders` : "1 order",
    model: model as z.ZodType,
    renamed: dto(stored as z.ZodType, renaming),
    value,
    text: JSON.stringify(value),
  };
}

type Work = ReturnType<typeof workFor>;

function* rows(measure: string, all: Record<string, number>): Generator<Row> {
  const { Alidade = NaN, renamed = NaN, ...peers } = all;
  const best = Math.max(...Object.values(peers));
  const unit = "calls/s";
  yield {
    measure,
    unit,
    figures: { Alidade, ...peers },
    target: atLeast(1, Alidade / best, "the best"),
  };
  const target = atLeast(0.85, renamed / best, "the best");
  yield {
    measure: `${measure}, renamed and excluded`,
    unit,
    figures: { Alidade: renamed },
    target,
  };
}

async function* decoding({ label, model, renamed, value, text }: Work): AsyncGenerator<Row> {
  const [plain, compiled] = [dto(model), z.compile(model)];
  const figures = await race(
    {
      Alidade: () => plain.decodeJson(text),
      renamed: () => renamed.decodeJson(text),
      "compiled Zod": () => compiled.parse(JSON.parse(text)),
    },
    value,
    { cuts: CUTS, readBack: { renamed: (decoded) => renamed.encode(decoded) } },
  );
  yield* rows(`Decode ${label}`, figures);
}

async function* encoding({ label, model, renamed, value, text }: Work): AsyncGenerator<Row> {
  const [plain, compiled] = [dto(model), z.compile(model)];
  const stringify = fastJson(z.toJSONSchema(model, { target: "draft-7" }) as never);
  const stored = renamed.decode(value);
  for (const order of [stored].flat()) Object.assign(order as object, { staffNote: "Ring twice" });
  // A string that was built piece by piece is paid for only when it is flattened, as sending does.
  const sent = (encode: () => string) => () => Buffer.from(encode());
  const figures = await race(
    {
      Alidade: sent(() => plain.encodeJson(value)),
      renamed: sent(() => renamed.encodeJson(stored)),
      "compiled Zod": sent(() => JSON.stringify(compiled.parse(value))),
      "fast-json-stringify": sent(() => stringify(value)),
    },
    Buffer.from(text),
    { cuts: CUTS },
  );
  yield* rows(`Encode ${label}`, figures);
}

async function backends({ label, model, value }: Work): Promise<Row> {
  const [generated, interpreted] = [dto(model), dto(model, { codegen: false })];
  const figures = await race(
    { generated: () => generated.encode(value), interpreted: () => interpreted.encode(value) },
    value,
  );
  const target = atLeast(2.5, figures.generated / figures.interpreted, "interpreted");
  return { measure: `Encode ${label} to plain values`, unit: "calls/s", figures, target };
}

export default async function* (): AsyncGenerator<Row> {
  for (const work of [1, 100].map(workFor)) {
    yield* decoding(work);
    yield* encoding(work);
    yield await backends(work);
  }
}
