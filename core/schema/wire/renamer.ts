import { canGenerateCode, generate } from "./generated-encoder.ts";
import type { ObjectShape, WireField } from "./wire-type.ts";

type Fields = Record<string, unknown>;

/** Copies the fields that a validated object has, from their wire names to the model's. */
export function renamer({ fields, codegen }: ObjectShape): (wire: unknown) => Fields {
  const isShadowed = fields.some(({ wireName }) => wireName in Object.prototype);
  if (codegen && canGenerateCode() && !isShadowed) return generatedRenamer(fields);
  return (input) => {
    const wire = input as Fields;
    const model: Fields = {};
    for (const { name, wireName } of fields) {
      if (Object.hasOwn(wire, wireName)) model[name] = wire[wireName];
    }
    return model;
  };
}

/** The same loop unrolled. As in `generatedCopy`, names are passed in as data. */
function generatedRenamer(fields: readonly WireField[]) {
  const constants = fields.map(
    (_, at) => `const { name: name${at}, wireName: wire${at} } = fields[${at}];`,
  );
  const statements = fields.map(
    (_, at) =>
      `if ((value = wire[wire${at}]) !== undefined || wire${at} in wire) model[name${at}] = value;`,
  );
  const source = `${constants.join("\n")}
    return (wire) => {
      const model = {};
      let value;
      ${statements.join("\n")}
      return model;
    };`;
  return generate(source, { fields }) as (wire: unknown) => Fields;
}
