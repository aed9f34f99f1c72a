import { Chance } from "../generate/chance.ts";
import { tryDraw } from "../generate/draw.ts";
import { FULL, MINIMAL } from "../generate/drawing.ts";
import { exampleOf, withoutWithheld } from "../generate/example.ts";
import { type Json, withValueAt } from "../schema/json.ts";
import { isValid } from "../schema/judge.ts";
import type { Schema } from "../schema/schema.ts";
import { Shape } from "../schema/shape.ts";
import { inputSchema, writableBodies } from "../wire/input.ts";
import { type FuzzRequest, writeRequest } from "../wire/request.ts";
import type { Operation } from "./operation.ts";

/** A valid request fit to show: the required parameters and a full body, from examples where given. */
export function exampleRequest(
  operation: Operation,
  seed = 1,
): { input: Json; request: FuzzRequest } {
  const chance = Chance.seeded(seed, operation.label);
  const [content] = writableBodies(operation);
  const documented = ({ schema, examples }: { schema: Schema; examples: readonly Json[] }) =>
    examples
      .map((example) => withoutWithheld(schema, example))
      .find((example) => isValid(schema, example));
  let input = exampleOf(inputSchema(operation, undefined), chance, MINIMAL);
  for (const parameter of operation.parameters.filter(({ required }) => required)) {
    const example = documented(parameter);
    if (example !== undefined)
      input = withValueAt(input, [parameter.location, parameter.name], example);
  }
  if (
    content &&
    (operation.requiresBody || tryDraw(Shape.of(content.schema), chance, MINIMAL) !== undefined)
  ) {
    input = withValueAt(
      input,
      ["body"],
      documented(content) ?? exampleOf(content.schema, chance, FULL),
    );
  }
  return { input, request: writeRequest(operation, content, input) };
}
