import { ConfigurationError } from "../configuration-error.ts";
import type { FieldDefinition } from "../schema/field-definition.ts";
import { lineage, tagsOf } from "../schema/zod-node.ts";
import { didYouMean } from "../suggest.ts";

type AsSeen = (definition: FieldDefinition) => FieldDefinition;

function opened(
  roots: readonly FieldDefinition[],
  opens: (each: FieldDefinition) => boolean,
  asSeen: AsSeen = (each) => each,
) {
  const seen = new Set(roots);
  const found: FieldDefinition[] = [];
  for (const declared of seen) {
    const each = asSeen(declared);
    if (opens(each)) for (const inner of each.innerTypes) seen.add(inner);
    else found.push(each);
  }
  return found;
}

const isChoice = ({ kind }: FieldDefinition) => ["union", "pipe", "codec"].includes(kind);

/** The objects that a DTO is about: its schema, or those in its lists and unions. */
export function modelsIn(schema: FieldDefinition, asSeen?: AsSeen): FieldDefinition[] {
  const found = opened([schema], (each) => isChoice(each) || each.isCollection, asSeen);
  return found.filter(({ kind }) => kind === "object");
}

/** Whether `object` is the model, or was made from it by adding fields. */
export function isModel(object: FieldDefinition, model: FieldDefinition): boolean {
  if (lineage(object.schema).at(-1) === lineage(model.schema).at(-1)) return true;
  // Another library's models are known only by their structure.
  const byStructure = tagsOf(object.schema).borrowed && tagsOf(model.schema).borrowed;
  const isIn = ({ name, raw, kind }: FieldDefinition) =>
    object.fields.some(
      (field) => field.name === name && (byStructure ? field.kind === kind : field.raw === raw),
    );
  return model.fields.length > 0 && model.fields.every(isIn);
}

/** Whether `object` was made from the model by `.pick()`, `.omit()` or `.partial()`. */
export function isPartOfModel(object: FieldDefinition, model: FieldDefinition): boolean {
  const isModels = ({ name, schema }: FieldDefinition) =>
    model.fields.some((field) => field.name === name && field.schema === schema);
  // One field alone, such as an id, is too often shared between models to mean anything.
  return (
    object.fields.length >= Math.min(2, model.fields.length || 2) && object.fields.every(isModels)
  );
}

/** Refuses a path that leads to no field, since what it was meant to hide would be sent. */
export function checkFieldPath(models: readonly FieldDefinition[], path: string, option: string) {
  const refuse = (why: string) => new ConfigurationError(`${option} names "${path}", but ${why}`);
  const segments = splitPath(path, models);
  let here = models;
  for (const [index, segment] of segments.entries()) {
    const types = opened(here, isChoice);
    const fields = types.flatMap((type) => type.fields);
    const named = fields.filter(({ name }) => name === segment);
    here = named.length > 0 ? named : types.flatMap((type) => itemAt(type, segment) ?? []);
    const owner = index === 0 ? "the model" : `"${segments.slice(0, index).join(".")}"`;
    if (here.length === 0 && types.some((type) => type.isCollection)) {
      const mended = segments.toSpliced(index, /^\d+$/.test(segment) ? 1 : 0, "0").join(".");
      throw refuse(`${owner} is a collection, where 0 stands for every item: "${mended}".`);
    }
    if (here.length === 0) {
      const known = fields.map(({ name }) => name);
      throw refuse(`${owner} has no field "${segment}".${didYouMean(segment, known)}`);
    }
    if (named.length === 0 && index === segments.length - 1) {
      throw refuse(`that is an item of ${owner}, not a field.`);
    }
  }
}

/** A field of the model may have a dot in its own name. */
export function splitPath(path: string, models: readonly FieldDefinition[]): string[] {
  const isName = models.some(({ fields }) => fields.some(({ name }) => name === path));
  return isName ? [path] : path.split(".");
}

function itemAt(type: FieldDefinition, segment: string): FieldDefinition | undefined {
  if (type.isTuple) {
    const position = /^\d+$/.test(segment) ? Number(segment) : -1;
    return position === type.innerTypes.length ? type.rest : type.innerTypes[position];
  }
  if (segment !== "0") return undefined;
  return type.isCollection ? type.innerTypes.at(-1) : type.rest;
}
