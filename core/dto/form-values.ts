import { remember } from "../memo.ts";
import { coerceTexts, type Sent } from "../schema/wire/coercion.ts";
import { setOwn } from "../schema/wire/draft.ts";
import { alternatives, type WireShape, type WireType } from "../schema/wire/wire-type.ts";

type Form = ReadonlyMap<string, readonly Sent[]>;

/** A wrong tag outweighs any number of missing fields. */
const WRONG_TAG = 1_000_000;

/** A body that is one file or a list of them takes the form's files, whatever their names. */
export function isBareUpload(shape: WireShape): boolean {
  return shape.kind === "file" || (shape.kind === "array" && shape.item.shape.kind === "file");
}

export function isFormType(type: WireType): boolean {
  return alternatives(type).every(
    ({ shape }) =>
      ["object", "record", "map", "unknown"].includes(shape.kind) || isBareUpload(shape),
  );
}

/** Turns a form into what JSON would hold, by the declared type of each field. */
export function readFormValues(type: WireType, data: FormData): unknown {
  const form = new Map<string, Sent[]>();
  for (const [name, value] of data) remember(form, name, () => []).push(value);

  const options = alternatives(type);
  const readings = options.map((option) => readAs(option, form));
  const distances = options.map(({ shape }, at) => distance(shape, readings[at]));
  return readings[distances.indexOf(Math.min(...distances))];
}

function readAs(type: WireType, form: Form): unknown {
  const { shape } = type;
  if (isBareUpload(shape)) {
    const files = [...form.values()].flat().filter((value) => typeof value !== "string");
    return shape.kind === "file" ? files[0] : files;
  }
  const values: Record<string, unknown> = {};
  for (const [name, sent] of form) {
    const field = fieldType(type, name);
    const value = field ? coerceTexts(field, sent) : sent.at(-1);
    // The CSRF middleware's field is no concern of a model that forbids unknown ones.
    if (value !== undefined && (field || name !== "_csrf_token")) setOwn(values, name, value);
  }
  return values;
}

function fieldType(type: WireType, name: string): WireType | undefined {
  const { shape } = type;
  if (shape.kind !== "object") return "value" in shape ? shape.value : type;
  return shape.fields.find(({ wireName }) => wireName === name)?.type ?? shape.rest;
}

/** How many fields speak against this option of a union: missing ones, and another's tag. */
function distance(shape: WireShape, reading: unknown): number {
  if (shape.kind !== "object") return 0;
  const values = reading as Record<string, unknown>;
  return shape.fields.reduce((sum, { wireName, required, type }) => {
    if (!Object.hasOwn(values, wireName)) return sum + Number(required);
    const allowed = type.shape.definition.node.values;
    return allowed?.includes(values[wireName]) === false ? sum + WRONG_TAG : sum;
  }, 0);
}
