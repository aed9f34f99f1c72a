import { Ajv2020, type ErrorObject, type Options, type ValidateFunction } from "ajv/dist/2020.js";
import formats from "ajv-formats";
import { once, remember } from "../../../core/memo.ts";
import { type Json, parsePointer, type Path, showPath, showValue, valueAt } from "./json.ts";
import { memo } from "./memo.ts";
import { regExpFor } from "./pattern.ts";
import { LIMITS, mapSubschemas, type Schema } from "./schema.ts";

/** One way in which a value breaks a schema. */
export interface Problem {
  readonly at: Path;
  readonly keyword: string;
  readonly message: string;
}

type DataContext = Parameters<ValidateFunction>[1];

const ASSERTIONS = [
  ...LIMITS,
  "type",
  "enum",
  "pattern",
  "format",
  "uniqueItems",
  "required",
  "dependentRequired",
] as const;

/** An Ajv instance keeps all that it ever compiled, so each is retired after this many schemas. */
const SCHEMAS_PER_INSTANCE = 500;

class Judge {
  readonly #options: Options;
  #ajv: Ajv2020 | undefined;
  /** By content: documents repeat themselves, and compiling is the costly part. */
  readonly #compiled = new Map<string, ValidateFunction>();

  constructor(options: Options) {
    this.#options = options;
  }

  readonly validatorFor = memo((schema: Schema): ValidateFunction => {
    const plain = toAjv(schema, undefined);
    return remember(this.#compiled, contentOf(plain), () => this.#compile(plain));
  });

  #compile(plain: object | boolean): ValidateFunction {
    if (!this.#ajv || this.#compiled.size >= SCHEMAS_PER_INSTANCE) {
      this.#ajv = this.#newAjv();
      this.#compiled.clear();
    }
    return this.#ajv.compile(plain);
  }

  #newAjv(): Ajv2020 {
    const regExp = Object.assign((pattern: string) => regExpFor(pattern) ?? /(?!)/, { code: "" });
    const ajv = new Ajv2020({
      ...this.#options,
      strict: false,
      meta: false,
      validateSchema: false,
      logger: false,
      ownProperties: true,
      code: { regExp, optimize: false },
    });
    formats.default(ajv, { keywords: false });
    return ajv
      .removeKeyword("multipleOf")
      .addKeyword({
        keyword: "multipleOf",
        type: "number",
        errors: false,
        validate: (step: number, value: number) => isMultiple(value, step),
        error: { message: ({ schema }) => `must be a multiple of ${schema}` },
      })
      .addKeyword({ keyword: "ref", modifying: true, compile: (ref) => this.#follow(ref) });
  }

  /** Compiles a reference's target only when a value reaches it, which keeps large documents quick. */
  #follow(target: () => Schema) {
    const underway: unknown[] = [];
    const validator = once(() => this.validatorFor(target()));
    const follow = (value: unknown, context?: DataContext): boolean => {
      // A schema that includes itself adds nothing the second time.
      if (underway.includes(value)) return true;
      const validate = validator();
      underway.push(value);
      try {
        return validate(value, context);
      } finally {
        underway.pop();
        follow.errors = validate.errors ?? undefined;
      }
    };
    follow.errors = undefined as ErrorObject[] | undefined;
    return follow;
  }
}

/** `inlined` is set below `unevaluated*`, which has to see through references. */
function toAjv(schema: Schema, inlined: readonly Schema[] | undefined): object | boolean {
  if (schema.type?.length === 0 || schema.enum?.length === 0) return false;
  const trail = inlined ?? ((schema.unevaluatedItems ?? schema.unevaluatedProperties) && []);
  const applicators = mapSubschemas(schema, (child, inPlace) =>
    toAjv(child, inPlace ? trail : undefined),
  );
  const stated = ASSERTIONS.filter((keyword) => schema[keyword] !== undefined);
  // Ajv passes over a property of this name, but not over a pattern that spells it.
  const [, proto] =
    Object.entries(applicators.properties ?? {}).find(([name]) => name === "__proto__") ?? [];
  if (proto !== undefined)
    applicators.patternProperties = { ...applicators.patternProperties, "^__proto__$": proto };
  const plain = { ...Object.fromEntries(stated.map((key) => [key, schema[key]])), ...applicators };
  if (!schema.ref) return plain;
  if (!trail) return { ...plain, ref: schema.ref };
  const target = schema.ref();
  if (trail.includes(target)) return plain;
  return { ...plain, allOf: [...(applicators.allOf ?? []), toAjv(target, [...trail, target])] };
}

let references = 0;
const numberOf = memo((_reference: () => Schema) => ++references);

/** A text that two schemas share only if they say the same and refer to the same. */
function contentOf(plain: object | boolean): string {
  return JSON.stringify(plain, (_key, part) =>
    typeof part === "function" ? numberOf(part) : part,
  );
}

/** Allows for binary fractions: 19.99 is a multiple of 0.01, though their quotient is not whole. */
export function isMultiple(value: number, step: number): boolean {
  const quotient = value / step;
  return Math.abs(quotient - Math.round(quotient)) <= Math.abs(quotient) * 4 * Number.EPSILON;
}

const exact = new Judge({});
const thorough = new Judge({ allErrors: true });
const coercing = new Judge({ coerceTypes: "array" });

export function isValid(schema: Schema, value: Json): boolean {
  return exact.validatorFor(schema)(value);
}

/** Whether a server that converts types ("7" to 7, `x` to `[x]`, null to 0) would find it valid. */
export function isValidOnceCoerced(schema: Schema, value: Json): boolean {
  return isValid(schema, value) || coercing.validatorFor(schema)(structuredClone(value));
}

/** What is wrong with a value, the deepest problem first. */
export function problemsWith(schema: Schema, value: Json): Problem[] {
  if (isValid(schema, value)) return [];
  const validate = thorough.validatorFor(schema);
  validate(value);
  const problems = (validate.errors ?? []).map((error) => toProblem(error, value));
  return problems.sort((a, b) => b.at.length - a.at.length);
}

function toProblem({ instancePath, keyword, params, message }: ErrorObject, root: Json): Problem {
  const at = parsePointer(instancePath);
  if (keyword === "required") {
    return { at: [...at, params.missingProperty], keyword, message: "is required but missing" };
  }
  const extra: string | undefined = params.additionalProperty ?? params.unevaluatedProperty;
  if (extra !== undefined) return { at: [...at, extra], keyword, message: "is not allowed" };
  const rule = keyword === "enum" ? `must be one of ${showValue(params.allowedValues)}` : message;
  return { at, keyword, message: `${rule}, but is ${showValue(valueAt(root, at))}` };
}

/** A problem as a sentence about `subject`, such as "body". */
export function showProblem(subject: string, { at, message }: Problem): string {
  return `${showPath([subject, ...at])} ${message}`;
}
