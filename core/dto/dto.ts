import { ConfigurationError } from "../configuration-error.ts";
import { parseJson, parseSyntax } from "../http/body/json.ts";
import { ValidationException } from "../http/exceptions.ts";
import { DEFAULT_LIMITS } from "../http/limits.ts";
import { EMPTY_CONTEXT, type Namespace, type SchemaContext } from "../schema/context.ts";
import { FieldDefinition } from "../schema/field-definition.ts";
import type { Direction, JsonSchema } from "../schema/json-schema.ts";
import { once, remember } from "../memo.ts";
import { UnknownNameError } from "../schema/namespace.ts";
import type { Decoded, Infer, Schema } from "../schema/schema.ts";
import { isClosed } from "../schema/wire/closed.ts";
import { createDecoder } from "../schema/wire/decoder.ts";
import { createEncoder } from "../schema/wire/encoder.ts";
import { standaloneJsonSchema } from "../schema/wire/definitions.ts";
import { createJsonWriter } from "../schema/wire/json-writer.ts";
import { CannotTravelError } from "../schema/wire/mistakes.ts";
import type { Policy } from "../schema/wire/policy.ts";
import { wireTypeOf } from "../schema/wire/view.ts";
import { alternatives, type WireType } from "../schema/wire/wire-type.ts";
import { checkConfig, type DtoConfig } from "./config.ts";
import { type DeepPartial, now } from "./dto-data.ts";
import { dtoPolicy } from "./dto-policy.ts";

const BODY = { source: "body", maxProblems: DEFAULT_LIMITS.maxProblems } as const;

const FINAL_METHODS = ["decode", "decodeAsync", "decodeJson", "encode", "encodeJson"] as const;

/** How a model travels. Make one with `dto()`, or extend this class and give it hooks. */
export class Dto<S extends Schema = Schema> {
  readonly schema: S;
  readonly config: Readonly<DtoConfig>;
  readonly #policies = {
    input: new WeakMap<Namespace, Policy>(),
    output: new WeakMap<Namespace, Policy>(),
  };
  readonly #ownTypes: Partial<Record<Direction, WireType>> = {};
  readonly #parser = once(() => (isClosed(this.#own("input")) ? parseSyntax : parseJson));
  readonly #decoder = once(() => createDecoder(this.#own("input")));
  readonly #encoder = once(() => createEncoder(this.#own("output")));
  readonly #writer = once(() => createJsonWriter(this.#own("output")));

  constructor(schema: S, config: DtoConfig = {}) {
    checkConfig(config);
    this.schema = schema;
    this.config = Object.freeze({ ...config });
    const replaced = FINAL_METHODS.find((name) => this[name] !== Dto.prototype[name]);
    if (replaced) {
      throw new ConfigurationError(
        `${new.target.name} overrides ${replaced}(), which routes do not call. Define afterDecode or afterEncode instead.`,
      );
    }
  }

  /** Hook: keeps a field of the model, at any depth, from travelling in one direction. */
  protected hides?(field: FieldDefinition, direction: Direction): boolean;
  /** Hook: a field's wire name. `undefined` leaves it to `renameStrategy`. */
  protected wireName?(field: FieldDefinition): string | undefined;
  /** Hook: checks or changes each model that has been read. It may throw an HTTP exception. */
  protected afterDecode?(value: Record<string, unknown>): unknown;
  /** Hook: changes each model's wire form, after it has been cut. */
  protected afterEncode?(plain: Record<string, unknown>, value: object): unknown;

  /** Reads plain JSON values, or throws a `ValidationException`. */
  decode(plain: unknown): DeepPartial<Infer<S>> {
    return validValue(now(this.#decoder()(plain, BODY), "decodeAsync"));
  }

  /** `decode`, for a model with asynchronous refinements. */
  async decodeAsync(plain: unknown): Promise<DeepPartial<Infer<S>>> {
    return validValue(await this.#decoder()(plain, BODY));
  }

  decodeJson(text: string): DeepPartial<Infer<S>> {
    return this.decode(this.#parser()(text));
  }

  /** Cuts and renames a value, or each in a list, and gives plain JSON values. */
  encode(value: Infer<S> | readonly Infer<S>[]): unknown {
    const encode = this.#encoder();
    return this.#isMany(value) ? value.map(encode) : encode(value);
  }

  encodeJson(value: Infer<S> | readonly Infer<S>[]): string {
    const write = this.#writer();
    return this.#isMany(value) ? `[${value.map(write).join(",")}]` : write(value);
  }

  /** What `decode` accepts, or what `encode` gives. */
  jsonSchema(direction: Direction): JsonSchema {
    return standaloneJsonSchema(this.#own(direction));
  }

  /** @internal How `schema` travels, with this DTO applied wherever its model occurs. */
  wireType(schema: Schema, direction: Direction, context: SchemaContext): WireType {
    const { namespace } = context;
    const policy = remember(this.#policies[direction], namespace, () => {
      const model = FieldDefinition.from(this.schema, { namespace });
      return dtoPolicy(model, this.config, {
        direction,
        name: this.config.name,
        hides: (field) => this.hides?.(field, direction) ?? false,
        wireName: (field) => this.wireName?.(field),
        decoded: this.afterDecode?.bind(this),
        encoded: direction === "output" ? this.afterEncode?.bind(this) : undefined,
      });
    });
    return wireTypeOf(schema, { direction, context, policy });
  }

  #isMany(value: unknown): value is unknown[] {
    if (!Array.isArray(value)) return false;
    return alternatives(this.#own("output")).every(({ shape }) => shape.kind === "object");
  }

  #own(direction: Direction): WireType {
    return (this.#ownTypes[direction] ??= this.wireType(this.schema, direction, EMPTY_CONTEXT));
  }
}

function validValue<T>(result: Decoded): T {
  if (!result.ok) throw new ValidationException({ extra: result.problems });
  return result.value as T;
}

/** A `ReferenceError` is a getter that names a model which is declared further down. */
const SETTLED_LATER = [UnknownNameError, CannotTravelError, ReferenceError];

/** Says how a model travels: which fields, under which names. */
export function dto<S extends Schema>(schema: S, config: DtoConfig = {}): Dto<S> {
  const made = new Dto(schema, config);
  // Mistakes show here, where the stack points at them, unless they depend on a route.
  for (const direction of ["input", "output"] as const) {
    try {
      made.wireType(schema, direction, EMPTY_CONTEXT);
    } catch (error) {
      if (!SETTLED_LATER.some((type) => error instanceof type)) throw error;
    }
  }
  return made;
}

/** How a route's `data` or `returns` travels, under the route's DTO if it has one. */
export function routeWireType(
  schema: Schema,
  given: Dto | null | undefined,
  direction: Direction,
  context: SchemaContext,
): WireType {
  if (!given) return wireTypeOf(schema, { direction, context });
  if (given instanceof Dto) return given.wireType(schema, direction, context);
  throw new ConfigurationError("dto and returnDto take a DTO. Make one with dto(schema).");
}
