import { z } from "zod";
import { BIGINT, parseDateTime, parseNumber } from "../text-values.ts";
import type { Wrapper } from "../wrappers.ts";
import { checksOf, isTaggedBy, withParts, type ZodSchema } from "../zod-node.ts";
import { givingUp } from "./giving-up.ts";
import { judgeByLibrary } from "./library-verdict.ts";
import { objectValidator } from "./object-validator.ts";
import {
  alternatives,
  hasTextKeys,
  isIncomplete,
  isInteger,
  reachable,
  type ShapeOf,
  type WireShape,
  type WireType,
} from "./wire-type.ts";

/** Derives the Zod schema that takes a type's wire form and gives its value. */
export function validatorFor(type: WireType, drafts: boolean) {
  const callsUserCode = reachable(type).some(
    ({ definition, shape }) =>
      definition.wrappers.some(({ kind }) => kind === "standard") ||
      definition.constraints.some(({ check }) => check === "custom") ||
      ["pipe", "instance"].includes(shape.kind) ||
      (shape.kind === "object" && shape.hooks?.decoded !== undefined),
  );
  return { schema: new Derivation(drafts, true).type(type), callsUserCode };
}

class Derivation {
  readonly drafts: boolean;
  /** Off inside another library's model, where values are only put into shape for it to judge. */
  readonly judges: boolean;
  readonly #derived = new Map<WireShape, ZodSchema>();

  constructor(drafts: boolean, judges: boolean) {
    this.drafts = drafts;
    this.judges = judges;
  }

  type(type: WireType): ZodSchema {
    const { wrappers } = type.definition;
    const boundary = wrappers.findIndex(({ kind }) => kind === "standard");
    const library = wrappers[boundary];
    // The library cannot judge part of a model: it does so when `dtoData` has completed it.
    if (!library || isIncomplete(type)) return this.#wrap(this.#shape(type.shape), wrappers);
    const shaped = new Derivation(this.drafts, false).#shape(type.shape);
    const judged = z.pipe(z.optional(shaped), z.transform(judgeByLibrary(library.schema, type)));
    return this.#wrap(judged, wrappers.slice(0, boundary));
  }

  #wrap(type: ZodSchema, wrappers: readonly Wrapper[]): ZodSchema {
    return wrappers.reduceRight((innerType, wrapper) => {
      if (wrapper.kind === "standard") return innerType;
      if (!this.judges) return wrapper.kind === "nullable" ? z.nullable(innerType) : innerType;
      const isName = ["lazy", "ref", "typeVar"].includes(wrapper.kind);
      return isName
        ? withChecksOf(wrapper.schema, innerType)
        : withParts(wrapper.schema, { innerType });
    }, type);
  }

  #shape(shape: WireShape): ZodSchema {
    const known = this.#derived.get(shape);
    if (known) return known;
    this.#derived.set(
      shape,
      z.lazy(() => derived),
    );
    const derived: ZodSchema = this.#derive(shape);
    this.#derived.set(shape, derived);
    return derived;
  }

  #derive(shape: WireShape): ZodSchema {
    const { schema, node } = shape.definition;
    const rebuilt = (parts: object) =>
      withParts(schema, this.judges ? parts : { ...parts, checks: [] });
    switch (shape.kind) {
      case "scalar":
        if (!this.judges) return isInteger(shape) ? NOT_ROUNDED : z.unknown();
        return node.values?.some(isBigint) ? converted(schema, bigintAmong(node.values)) : schema;
      case "date":
        return node.coerces ? schema : converted(schema, readDate, "an ISO 8601 date and time");
      case "bigint":
        return node.coerces ? schema : converted(schema, readBigint, "an integer in a string");
      case "bytes":
        return converted(schema, readBytes, "base64 text");
      case "instance":
        return shape.decode ? instanceValidator(shape, shape.decode) : schema;
      case "object":
        return objectValidator(shape, this);
      case "array":
        return givingUp((each) => rebuilt({ element: each(this.type(shape.item)) }));
      case "tuple": {
        const items = shape.items.map((item) => this.type(item));
        return givingUp((each) =>
          rebuilt({ items, rest: shape.rest ? each(this.type(shape.rest)) : null }),
        );
      }
      case "record":
        return givingUp((each) =>
          rebuilt({ keyType: each(this.type(shape.key)), valueType: each(this.type(shape.value)) }),
        );
      case "set": {
        const items = listOf(this.type(shape.item));
        const list = converted(items, (sent) => (sent instanceof Set ? [...sent] : sent));
        return withChecksOf(
          schema,
          z.pipe(
            list,
            z.transform((all) => new Set(all as unknown[])),
          ),
        );
      }
      case "map":
        return withChecksOf(schema, this.#map(shape));
      case "union": {
        // Reading the tags of an option that is still being derived has to wait.
        const isRecursive = shape.options.flatMap(reachable).some((each) => each.shape === shape);
        return isRecursive ? z.lazy(() => this.#union(shape)) : this.#union(shape);
      }
      case "intersection": {
        const [left, right] = shape.options.map((side) => this.type(side));
        return rebuilt({ left, right });
      }
      case "pipe":
        return shape.after
          ? rebuilt({ in: this.type(shape.travels), out: this.type(shape.after) })
          : rebuilt({ out: this.type(shape.travels) });
      default:
        return schema;
    }
  }

  #union(shape: ShapeOf<"union" | "intersection">): ZodSchema {
    const { schema, node } = shape.definition;
    // Choosing an option takes judgement.
    const judge = this.judges ? this : new Derivation(this.drafts, true);
    const options = shape.options.map((option) => judge.type(option));
    const tag = discriminatorOf(shape);
    if (tag !== undefined && options.every((option) => isTaggedBy(option, tag))) {
      return withParts(schema, { options, discriminator: tag });
    }
    if (node.discriminator === undefined) return withParts(schema, { options });
    return withChecksOf(schema, z.union(options));
  }

  #map({ key, value }: ShapeOf<"record" | "map">): ZodSchema {
    const [keyType, valueType] = [this.type(key), this.type(value)];
    if (!hasTextKeys(key)) {
      const pairs = converted(listOf(z.tuple([keyType, valueType])), (sent) =>
        sent instanceof Map ? [...sent] : sent,
      );
      return z.pipe(
        pairs,
        z.transform((all) => new Map(all as [unknown, unknown][])),
      );
    }
    const readKey = (text: string) =>
      z.safeParse(keyType, text).success ? text : (parseNumber(text) ?? text);
    const read = (sent: unknown) => {
      if (sent instanceof Map) return sent;
      if (!z.core.util.isPlainObject(sent)) return undefined;
      return new Map(Object.entries(sent).map(([name, item]) => [readKey(name), item]));
    };
    return converted(
      givingUp((each) => z.map(each(keyType), each(valueType))),
      read,
      "an object",
    );
  }
}

/** The wire name of the field that tells a union's options apart, if all of them show it. */
export function discriminatorOf(shape: ShapeOf<"union" | "intersection">): string | undefined {
  const { discriminator } = shape.definition.node;
  const names = new Set(
    shape.options
      .flatMap(alternatives)
      .map(({ shape: option }) =>
        option.kind === "object"
          ? option.fields.find(({ name }) => name === discriminator)?.wireName
          : undefined,
      ),
  );
  return names.size === 1 ? [...names][0] : undefined;
}

function listOf(item: ZodSchema): ZodSchema {
  return givingUp((each) => z.array(each(item)));
}

function withChecksOf(source: ZodSchema, type: ZodSchema): ZodSchema {
  const checks = checksOf(source);
  return checks.length === 0 ? type : withParts(type, { checks: [...checksOf(type), ...checks] });
}

/** Reads a wire form before `schema` sees it. `undefined` from `read` means it is not `expected`. */
function converted(schema: ZodSchema, read: (sent: unknown) => unknown, expected?: string) {
  const convert = z.transform((sent, { issues }) => {
    const value = read(sent);
    if (value === undefined && sent !== undefined) {
      const message = `Invalid input: expected ${expected}`;
      issues.push({ code: "invalid_type", expected: "custom", message, input: sent });
    }
    return value;
  });
  // Starting from `unknown` keeps the value required, which a leading transform would not.
  return z.pipe(z.pipe(z.unknown(), convert), schema);
}

/** Other libraries take any whole number, even one that JSON.parse has rounded. */
const NOT_ROUNDED = z
  .unknown()
  .refine((sent) => !Number.isInteger(sent) || Number.isSafeInteger(sent), "Not a safe integer");

const isBigint = (value: unknown) => typeof value === "bigint";

const bigintAmong = (values: readonly unknown[]) => (sent: unknown) =>
  values.find((value) => isBigint(value) && String(value) === sent) ?? sent;

// MessagePack, coerced text and pipes give the real thing, which passes as it is.

function readDate(sent: unknown): Date | undefined {
  if (typeof sent === "string") return parseDateTime(sent);
  return sent instanceof Date ? sent : undefined;
}

function readBigint(sent: unknown): bigint | undefined {
  if (typeof sent === "string" && BIGINT.test(sent)) return BigInt(sent);
  return isBigint(sent) ? sent : undefined;
}

function readBytes(sent: unknown): Buffer | undefined {
  if (sent instanceof Uint8Array) return Buffer.from(sent.buffer, sent.byteOffset, sent.length);
  const isBase64 = typeof sent === "string" && z.core.isValidBase64(sent);
  return isBase64 ? Buffer.from(sent, "base64") : undefined;
}

function instanceValidator({ definition }: WireShape, decode: (sent: unknown) => unknown) {
  const type = definition.node.class ?? Date;
  const read = (sent: unknown) => {
    try {
      return sent === undefined || sent instanceof type ? sent : decode(sent);
    } catch {
      // Its message was not written for clients, and may quote what must not leave.
      return undefined;
    }
  };
  return converted(definition.schema, read, `a valid ${type.name}`);
}
