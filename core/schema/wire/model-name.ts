import type { FieldDefinition } from "../field-definition.ts";
import { remember } from "../../memo.ts";
import { checksOf, lineage, type Metadata, metadataOf } from "../zod-node.ts";
import { childrenOf, reachable, type WireShape, type WireType } from "./wire-type.ts";

/**
 * The schema with an `id` that this one is, apart from a description or a mark. An object stays
 * itself under a refinement too; a string with another limit is another type.
 */
export function namedAncestor({
  schema,
  kind,
}: FieldDefinition): { name: string; metadata: Metadata } | undefined {
  for (const each of lineage(schema)) {
    if (kind !== "object" && checksOf(each).length !== checksOf(schema).length) break;
    const metadata = metadataOf(each);
    if (typeof metadata.id === "string") return { name: metadata.id, metadata };
  }
  return undefined;
}

/** What the user calls a type: its `id`, or the name that a `ref` found it under. */
export function modelName({ definition, shape }: WireType): string | undefined {
  const named = namedAncestor(shape.definition)?.name;
  if (named !== undefined || shape.kind !== "object") return named;
  const reference = definition.wrappers.findLast(({ kind }) => kind === "ref");
  return reference && "name" in reference ? reference.name : undefined;
}

/** The name under which a type is defined once and referred to, if it is to be. */
export function componentName(type: WireType): string | undefined {
  const { shape } = type;
  if (shape.kind === "object" && shape.hooks?.name) return shape.hooks.name;
  const name = modelName(type);
  if (name === undefined) return isRecursive(shape) ? "Recursive" : undefined;
  const typeArguments = reachable(type)
    .filter((each) => each.definition.isTypeVar && each.shape !== shape)
    .flatMap((each) => modelName(each) ?? []);
  return typeArguments.length > 0 ? `${name}Of${[...new Set(typeArguments)].join("And")}` : name;
}

const recursive = new WeakMap<WireShape, boolean>();

/** Whether writing it out would never end: it holds itself, with no named type in between. */
export function isRecursive(shape: WireShape): boolean {
  return remember(recursive, shape, () => {
    const seen = new Set(childrenOf(shape));
    for (const each of seen) {
      if (each.shape === shape) return true;
      // A cycle is broken at an object if it has one, so a list need not look past any.
      const isBroken =
        modelName(each) !== undefined || (shape.kind !== "object" && each.shape.kind === "object");
      if (!isBroken) for (const child of childrenOf(each.shape)) seen.add(child);
    }
    return false;
  });
}
