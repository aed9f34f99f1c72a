import { z } from "zod";
import type { Namespace } from "./context.ts";
import { remember } from "../memo.ts";
import type { Schema } from "./schema.ts";
import * as zod from "./zod-node.ts";

/** What is needed of a `FieldDefinition`, which itself depends on this file. */
interface Side {
  schema: zod.ZodSchema;
  node: zod.ZodNode;
  wrappers: readonly { kind: string; schema: Schema }[];
  isRequired: boolean;
  isNullable: boolean;
  hasDefault: boolean;
  default: unknown;
  mark: zod.Mark | undefined;
}

type Define = (schema: zod.ZodSchema) => Side;

const merged = new WeakMap<Namespace, WeakMap<zod.ZodSchema, zod.ZodSchema>>();

/**
 * Rewrites an intersection of objects as one object, and one with a union as a union, so that a
 * field that one side hides cannot pass through the other. Other intersections stay as they are.
 */
export function mergeIntersection(
  schema: zod.ZodSchema,
  namespace: Namespace,
  define: Define,
): zod.ZodSchema {
  const cache = remember(merged, namespace, () => new WeakMap());
  return remember(cache, schema, () => {
    const sides = (zod.readNode(schema).inner ?? []).map(define) as [Side, Side];
    const type = mergeTypes(...sides, define);
    if (!type) return schema;
    const checks = [...zod.checksOf(type), ...zod.checksOf(schema)];
    const result = zod.withParts(type, { checks, alidade: zod.tagsOf(schema) });
    z.globalRegistry.add(result, zod.metadataOf(schema));
    return rewrap(result, sides);
  });
}

function rewrap(type: zod.ZodSchema, sides: readonly Side[]): zod.ZodSchema {
  let result = sides.every((side) => side.isNullable) ? z.nullable(type) : type;
  const defaulted = sides.find((side) => side.hasDefault);
  if (!sides.some((side) => side.isRequired)) {
    result = defaulted ? z._default(result, () => defaulted.default) : z.optional(result);
  }
  for (const { mark } of sides) {
    if (mark) result = zod.withTags(z.lazy(constant(result)), { mark });
  }
  return result;
}

const constant = (schema: zod.ZodSchema) => () => schema;

function mergeTypes(left: Side, right: Side, define: Define): zod.ZodSchema | undefined {
  if (![left, right].every(({ wrappers }) => wrappers.every(isPlainWrapper))) return undefined;
  if (left.node.kind === "union") return distribute(left, right);
  if (right.node.kind === "union") return distribute(right, left);
  const [first, second] = [asObject(left, define), asObject(right, define)];
  if (!first || !second) return undefined;

  const names = new Set(Object.keys({ ...first.fields, ...second.fields }));
  const typeIn = ({ fields = {}, rest }: zod.ZodNode, name: string) =>
    Object.hasOwn(fields, name) ? fields[name] : rest && z.optional(rest);
  const fields = [...names].map((name) => [
    name,
    both(typeIn(first, name), typeIn(second, name), define),
  ]);
  const rest = first.strict && second.strict ? z.never() : both(first.rest, second.rest, define);
  const checks = [left, right].flatMap((side) => zod.checksOf(side.schema));
  return zod.withParts(z.object(Object.fromEntries(fields)), { catchall: rest, checks });
}

/** A wrapper that has no validation of its own to lose. */
function isPlainWrapper({ schema }: Side["wrappers"][number]): boolean {
  return zod.isZod(schema) && zod.checksOf(schema).length === 0;
}

function distribute(union: Side, other: Side): zod.ZodSchema {
  const options = (union.node.inner ?? []).map((option) => z.intersection(option, other.schema));
  return zod.withParts(union.schema, { options });
}

function asObject({ node }: Side, define: Define): zod.ZodNode | undefined {
  if (node.kind === "object") return node;
  const [key, value] = node.inner ?? [];
  if (node.kind !== "record" || !key) return undefined;
  const { schema, node: keyNode } = define(key);
  const takesAnyKey = keyNode.kind === "string" && zod.constraintsOf(schema).length === 0;
  return takesAnyKey ? { kind: "object", rest: value } : undefined;
}

function both(left: zod.ZodSchema | undefined, right: zod.ZodSchema | undefined, define: Define) {
  if (!left || !right || left === right) return left ?? right;
  const isOpen = (schema: zod.ZodSchema) => {
    const side = define(schema);
    return side.node.kind === "unknown" && !side.mark;
  };
  if (isOpen(left)) return right;
  return isOpen(right) ? left : z.intersection(left, right);
}
