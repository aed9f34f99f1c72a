import { ConfigurationError } from "../configuration-error.ts";
import { FieldDefinition } from "./field-definition.ts";

/** Refuses a type variable whose schema does not fit its bound. */
export function checkBounds(definition: FieldDefinition): void {
  for (const wrapper of definition.wrappers) {
    if (wrapper.kind !== "typeVar" || !wrapper.bound) continue;
    const { namespace } = definition;
    const given = FieldDefinition.from(wrapper.schema, { namespace });
    const misfit = findMisfit(given, FieldDefinition.from(wrapper.bound, { namespace }), "", []);
    if (misfit) {
      throw new ConfigurationError(
        `The type given for "${wrapper.name}" breaks its bound: ${misfit}.`,
      );
    }
  }
}

type Pair = readonly [FieldDefinition, FieldDefinition];

/** Why `given` is not assignable to `bound`, as TypeScript would judge it. */
function findMisfit(
  given: FieldDefinition,
  bound: FieldDefinition,
  path: string,
  assumed: readonly Pair[],
): string | undefined {
  if (bound.isAny || assumed.some(([a, b]) => a === given && b === bound)) return undefined;
  const place = path ? `"${path}"` : "it";
  const compare = (a: FieldDefinition, b: FieldDefinition, at = path) =>
    findMisfit(a, b, at, [...assumed, [given, bound]]);

  if (given.isOptional && !bound.isOptional) return `${place} must not be optional`;
  if (given.isNullable && !bound.isNullable) return `${place} must not be nullable`;
  if (given.kind === "null") return undefined;
  if (given.accepted) return compare(given.innerTypes.at(-1) ?? given, bound);
  if (given.isUnion) return given.innerTypes.map((each) => compare(each, bound)).find(Boolean);
  if (bound.isUnion) {
    const fitsOne = bound.innerTypes.some((option) => !compare(given, option));
    return fitsOne ? undefined : `${place} fits none of the options`;
  }
  if (!isOfKind(given, bound)) return `${place} must be of type ${bound.kind}, not ${given.kind}`;

  const inFields = bound.fields.map((wanted) => {
    const at = path ? `${path}.${wanted.name}` : wanted.name;
    const field = given.fields.find(({ name }) => name === wanted.name);
    if (field) return compare(field, wanted, at);
    return wanted.isOptional ? undefined : `it has no field "${at}"`;
  });
  const inItems = bound.innerTypes.map((wanted, index) => {
    const item = given.innerTypes[index];
    return item ? compare(item, wanted) : `${place} has too few items`;
  });
  return [...inFields, ...inItems].find(Boolean);
}

function isOfKind(given: FieldDefinition, bound: FieldDefinition): boolean {
  const { values, class: type } = bound.node;
  if (type) return given.isSubclassOf(type);
  if (!given.node.values) return !values && given.kind === bound.kind;
  return given.node.values.every((value) => values?.includes(value) ?? typeof value === bound.kind);
}
