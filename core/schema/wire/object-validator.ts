import { z } from "zod";
import { andThen, attempt, type Awaitable } from "../../awaitable.ts";
import { checksOf, type Outcome, run, tagsOf, withParts, type ZodSchema } from "../zod-node.ts";
import { drafts, isObject } from "./draft.ts";
import { givingUp } from "./giving-up.ts";
import { renamer } from "./renamer.ts";
import { isIncomplete, type ObjectShape, type WireField, type WireType } from "./wire-type.ts";

type Fields = Record<string, unknown>;

interface Derivation {
  drafts: boolean;
  judges: boolean;
  type(type: WireType): ZodSchema;
}

/** Validates an object under its wire names, then gives it the model's names and defaults. */
export function objectValidator(shape: ObjectShape, derivation: Derivation): ZodSchema {
  const { definition, fields, hidden, rest, hooks } = shape;
  const tracksSent = derivation.drafts || shape.isPartial || !ownsDefaults(shape, derivation);
  const fieldValidator = (field: WireField) => {
    const type = derivation.type(field.type);
    if (field.required && derivation.judges) return type;
    // `nonoptional` keeps Zod from filling in the default, so that absence can be seen.
    return tracksSent ? z.optional(z.nonoptional(type)) : type;
  };
  const checks = checksOf(definition.schema);
  const isAsDeclared =
    !tracksSent && hidden.length === 0 && fields.every(({ name, wireName }) => name === wireName);
  const object = (catchall: ZodSchema | undefined) =>
    withParts(definition.schema, {
      shape: Object.fromEntries(fields.map((field) => [field.wireName, fieldValidator(field)])),
      catchall,
      checks: [],
    });
  const sent = rest
    ? givingUp((each) => object(each(derivation.type(rest))))
    : object(shape.forbidsUnknown ? z.never() : undefined);

  let validator = isAsDeclared ? sent : z.pipe(sent, z.transform(toModel(shape, derivation)));
  if (checks.length > 0) {
    validator = isIncomplete({ definition, shape })
      ? z.pipe(validator, z.transform(checkWhatIsThere(shape)))
      : withParts(rest ? z.pipe(validator, z.unknown()) : validator, { checks });
  }
  const decoded = hooks?.decoded;
  if (decoded) validator = z.pipe(validator, z.transform(keepingDraft(decoded)));
  const isShadowed = fields.some(({ wireName }) => wireName in Object.prototype);
  return isShadowed ? z.pipe(z.pipe(z.unknown(), z.transform(ownKeysOnly)), validator) : validator;
}

/** Another library fills in its own: its JSON Schema holds just one result of a default function. */
function ownsDefaults({ definition }: ObjectShape, { judges }: Derivation): boolean {
  return judges && !tagsOf(definition.schema).borrowed;
}

/** Zod would take the inherited `constructor` or `toString` for a field that was sent. */
function ownKeysOnly(sent: unknown): unknown {
  return isObject(sent) && !Array.isArray(sent) ? Object.assign(Object.create(null), sent) : sent;
}

function toModel(shape: ObjectShape, derivation: Derivation): (wire: unknown) => Fields {
  const { fields, rest } = shape;
  const declared = shape.definition.fields;
  const fillsDefaults = ownsDefaults(shape, derivation) && (derivation.drafts || !shape.isPartial);
  const defaulted = fillsDefaults ? declared.filter((field) => field.hasDefault) : [];
  // An undeclared key must not pose as a hidden or renamed field.
  const reserved = new Set([...declared.map(({ name }) => name), ...fields.map((f) => f.wireName)]);
  const rename = renamer(shape);
  if (!rest && !derivation.drafts && defaulted.length === 0) return rename;
  return (input) => {
    const wire = input as Fields;
    const model = rename(wire);
    if (rest) for (const key of Object.keys(wire)) if (!reserved.has(key)) model[key] = wire[key];
    if (derivation.drafts) {
      drafts.set(model, { shape, sent: new Set(Object.keys(model)), unchecked: false });
    }
    for (const field of defaulted) {
      if (!Object.hasOwn(model, field.name)) model[field.name] = field.default;
    }
    return model;
  };
}

function keepingDraft(convert: (value: Fields) => unknown) {
  return (value: unknown) =>
    andThen(convert(value as Fields), (result) => {
      const draft = drafts.get(value as Fields);
      if (draft && isObject(result)) drafts.set(result, draft);
      return result;
    });
}

/** Runs the refinements of the object itself, not those of its fields. */
export function runRefinements(shape: ObjectShape, value: unknown): Awaitable<Outcome> {
  const checks = checksOf(shape.definition.schema);
  if (checks.length === 0) return { value, issues: [] };
  return run(withParts(z.unknown(), { checks }), value, {});
}

const UNDECIDED = Symbol("undecided");

/**
 * Refinements are written for whole objects. One that reads only what the client sent is decided
 * now; one that reaches for anything else waits until `dtoData` has completed the object.
 */
function checkWhatIsThere(shape: ObjectShape) {
  const settled = shape.fields.filter(({ type }) => !isIncomplete(type));
  return (input: unknown, payload: z.core.ParsePayload) => {
    const value = input as Fields;
    const draft = drafts.get(value);
    const unknown = new Set<unknown>(shape.definition.fields.map(({ name }) => name));
    for (const { name } of settled) {
      if (!shape.isPartial || (draft?.sent.has(name) ?? name in value)) unknown.delete(name);
    }
    let isUndecided = false;
    const giveUp = (): never => {
      isUndecided = true;
      throw UNDECIDED;
    };
    const watched = new Proxy(value, {
      get: (target, key) => (unknown.has(key) ? giveUp() : Reflect.get(target, key)),
      has: (target, key) => (unknown.has(key) ? giveUp() : key in target),
      ownKeys: giveUp,
    });
    const outcome = attempt<Outcome | undefined>(
      () => runRefinements(shape, watched),
      (error) => {
        if (error !== UNDECIDED) throw error;
      },
    );
    return andThen(outcome, (verdict) => {
      if (draft) draft.unchecked = isUndecided;
      for (const { message, path } of isUndecided ? [] : (verdict?.issues ?? [])) {
        payload.issues.push({ code: "custom", message, path, input: value });
      }
      return value;
    });
  };
}
