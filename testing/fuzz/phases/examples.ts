import type { Chance } from "../generate/chance.ts";
import { GenerationError } from "../generate/draw.ts";
import { FULL } from "../generate/drawing.ts";
import { exampleOf, withoutWithheld } from "../generate/example.ts";
import type { Content, Operation } from "../openapi/operation.ts";
import type { Case } from "../run/case.ts";
import { type Json, type Path, withValueAt } from "../schema/json.ts";
import { Shape } from "../schema/shape.ts";
import { inputSchema, writableBodies } from "../wire/input.ts";

const MOST_EXAMPLES = 20;

/** The document's examples: the first of each parameter and body together, then the second, and so on. */
export function exampleCases(operation: Operation, chance: Chance): Case[] {
  const bodies = writableBodies(operation);
  return (bodies.length > 0 ? bodies : [undefined]).flatMap((content) => {
    const sources = [
      ...operation.parameters.map((parameter) => ({
        at: [parameter.location, parameter.name],
        ...parameter,
      })),
      ...(content ? [{ at: ["body"], ...content }] : []),
    ].map(({ at, schema, examples }): [Path, Json[]] => [
      at,
      [...examples, ...Shape.of(schema).all("examples").flat()].map((each) =>
        withoutWithheld(schema, each),
      ),
    ]);
    const base = assembled(operation, content, chance);
    if (base === undefined) return [];
    const count = Math.min(
      MOST_EXAMPLES,
      Math.max(0, ...sources.map(([, examples]) => examples.length)),
    );
    const inputs = Array.from({ length: count }, (_, index) =>
      sources.reduce((input, [at, examples]) => {
        const example = examples[Math.min(index, examples.length - 1)];
        return example === undefined ? input : withValueAt(input, at, example);
      }, base),
    );
    return [...inputs, base].map((input) => ({ operation, content, input }));
  });
}

/** An input put together from the examples and defaults of single fields. */
function assembled(
  operation: Operation,
  content: Content | undefined,
  chance: Chance,
): Json | undefined {
  try {
    return exampleOf(inputSchema(operation, content), chance, FULL);
  } catch (error) {
    if (error instanceof GenerationError) return undefined;
    throw error;
  }
}
