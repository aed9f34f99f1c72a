import { checkBounds } from "../bound.ts";
import { findTypeEncoder, type SchemaContext } from "../context.ts";
import { endlessSchema, FieldDefinition } from "../field-definition.ts";
import type { Direction } from "../json-schema.ts";
import { remember } from "../../memo.ts";
import type { Schema } from "../schema.ts";
import type { ZodSchema } from "../zod-node.ts";
import { checkNames, checkPipes, mistake } from "./mistakes.ts";
import { NO_POLICY, type Policy } from "./policy.ts";
import {
  type HiddenField,
  type ObjectStructure,
  type Structure,
  type WireField,
  type WireShape,
  type WireType,
} from "./wire-type.ts";

export interface ViewOptions {
  direction: Direction;
  context: SchemaContext;
  policy?: Policy | undefined;
}

const views = {
  input: new WeakMap<SchemaContext, WeakMap<Policy, View>>(),
  output: new WeakMap<SchemaContext, WeakMap<Policy, View>>(),
};

/** Works out how a schema travels, and throws a `ConfigurationError` if any part of it cannot. */
export function wireTypeOf(schema: Schema, options: ViewOptions): WireType {
  const { direction, context, policy = NO_POLICY } = options;
  const byPolicy = remember(views[direction], context, () => new WeakMap());
  const view = remember(byPolicy, policy, () => new View(direction, context));
  try {
    return view.root(schema, policy);
  } catch (error) {
    // The view now holds half-built shapes.
    byPolicy.delete(policy);
    throw error;
  }
}

interface Place {
  policy: Policy;
  path: readonly string[];
  /** `partial` stops here: a pipe needs its whole input, and a plain union needs it to choose. */
  whole?: boolean | undefined;
  /** The fields that tell the options of a union apart, which `partial` leaves required. */
  tags?: readonly string[] | undefined;
  /** It need not be able to travel: it is what a pipe makes, or a model that may never be sent. */
  made?: boolean | undefined;
  /** Inside a write-only field. */
  secret?: boolean | undefined;
}

function inside(place: Place, step: string | number, policy: Policy): Place {
  const { whole, made, secret } = place;
  return { policy, path: [...place.path, String(step)], whole, tags: undefined, made, secret };
}

const MAX_NESTING = 800;

class View {
  readonly #direction: Direction;
  readonly #context: SchemaContext;
  readonly #roots = new WeakMap<Schema, WireType>();
  readonly #shapes = new WeakMap<ZodSchema, Map<string, WireShape>>();

  constructor(direction: Direction, context: SchemaContext) {
    this.#direction = direction;
    this.#context = context;
  }

  root(schema: Schema, policy: Policy): WireType {
    return remember(this.#roots, schema, () => {
      const definition = FieldDefinition.from(schema, { namespace: this.#context.namespace });
      const place = { policy, path: [] };
      if (definition.isMarkedOutOf(this.#direction)) {
        throw mistake(
          place,
          `The whole value is ${definition.mark}. Put marks on an object's fields.`,
        );
      }
      const type = this.#type(definition, place);
      if (this.#direction === "input") checkPipes(type);
      return type;
    });
  }

  #type(definition: FieldDefinition, place: Place): WireType {
    if (place.path.length > MAX_NESTING) throw endlessSchema();
    checkBounds(definition);
    const travelling = this.#direction === "output" ? definition.asOutput : definition;
    const within = definition.mark === "write-only" ? { ...place, secret: true } : place;
    return { definition, shape: this.#shape(travelling, within) };
  }

  #shape(definition: FieldDefinition, outer: Place): WireShape {
    const policy = definition.kind === "object" ? outer.policy.enter(definition) : outer.policy;
    const place = policy === outer.policy ? outer : { ...outer, policy };
    const shape = {
      definition,
      direction: this.#direction,
      context: this.#context,
      codegen: policy.codegen,
      isSecret: outer.secret === true,
    };
    // Most types are leaves, which are quicker to make than to look up.
    if (!definition.isLeaf) {
      const { made, secret, whole, tags = [] } = outer;
      const key = `${policy.key} ${!made} ${!secret} ${!whole} ${tags.join()}`;
      const known = remember(this.#shapes, definition.schema, () => new Map());
      const present = known.get(key);
      if (present) return present;
      // Registered before it is filled, so that a recursive type finds it.
      known.set(key, shape as WireShape);
    }
    return Object.assign(shape, this.#structure(definition, place));
  }

  #structure(definition: FieldDefinition, place: Place): Structure {
    const { kind, innerTypes } = definition;
    const [first, second] = innerTypes as [FieldDefinition, FieldDefinition];
    const item = (inner: FieldDefinition, position = 0) =>
      this.#type(inner, inside(place, position, place.policy.item(position)));
    switch (kind) {
      case "object":
        return this.#object(definition, place);
      case "array":
      case "set":
        return { kind, item: item(first) };
      case "tuple": {
        const rest = definition.rest && item(definition.rest, innerTypes.length);
        return { kind, items: innerTypes.map(item), rest };
      }
      case "record":
      case "map":
        return { kind, key: item(first), value: item(second) };
      case "union":
        return this.#union(definition, place);
      case "intersection":
        if (innerTypes.some(holdsModel)) {
          throw mistake(
            place,
            "this intersection cannot be merged into one object. Use .extend().",
          );
        }
        return { kind, options: innerTypes.map((side) => this.#type(side, place)) };
      case "pipe":
      case "codec":
        return this.#pipe(definition, first, second, place);
      case "unknown":
      case "transform":
        return this.#unknown(place);
      case "instance":
        return this.#instance(definition, place);
      case "date":
        return this.#convertsDates() ? this.#instance(definition, place) : { kind };
      case "bigint":
      case "file":
      case "bytes":
      case "stream":
        return { kind };
      case "unsupported":
        if (place.made) return { kind: "scalar" };
        throw mistake(
          place,
          `z.${definition.node.typeName}() cannot travel. Use a type that JSON can hold, a z.codec(), or z.instanceof() with typeEncoders and typeDecoders.`,
        );
      default:
        return { kind: "scalar" };
    }
  }

  #object(definition: FieldDefinition, place: Place): ObjectStructure {
    const { policy, whole } = place;
    const isInput = this.#direction === "input";
    const isPartial = isInput && policy.partial && !whole;
    const fields: WireField[] = [];
    const hidden: HiddenField[] = [];
    for (const field of definition.fields) {
      const { name } = field;
      const reason = field.isMarkedOutOf(this.#direction) ? field.mark : policy.hides(field);
      if (reason) {
        hidden.push({ definition: field, reason });
        continue;
      }
      const isWaived = isPartial && !place.tags?.includes(name);
      fields.push({
        name,
        wireName: policy.wireName(field),
        required: isInput ? field.isRequired && !isWaived : !field.isOptional,
        type: this.#type(field, inside(place, name, policy.field(field))),
      });
    }
    checkNames(fields, place);
    const forbidsUnknown = isInput && (policy.forbidsUnknown || definition.node.strict === true);
    const others = forbidsUnknown || policy.listsFields ? undefined : definition.rest;
    const rest =
      others && !others.isMarkedOutOf(this.#direction)
        ? this.#type(others, inside(place, 0, policy.item()))
        : undefined;
    return { kind: "object", fields, hidden, rest, forbidsUnknown, isPartial, hooks: policy.hooks };
  }

  #union({ innerTypes, node }: FieldDefinition, place: Place): Structure {
    const { discriminator } = node;
    const tags = discriminator === undefined ? place.tags : [...(place.tags ?? []), discriminator];
    const whole =
      place.whole || (discriminator === undefined && innerTypes.filter(holdsModel).length > 1);
    const options = innerTypes.map((option) => this.#type(option, { ...place, whole, tags }));
    return { kind: "union", options };
  }

  #pipe(pipe: FieldDefinition, from: FieldDefinition, to: FieldDefinition, at: Place): Structure {
    const place = { ...at, whole: true };
    if (this.#direction === "input") {
      if (from.kind === "transform") {
        return { kind: "pipe", travels: this.#type(to, place), after: undefined };
      }
      const after = this.#type(to, { ...place, policy: NO_POLICY, made: true });
      return { kind: "pipe", travels: this.#type(from, place), after };
    }
    if (pipe.kind === "codec") {
      return { kind: "pipe", travels: this.#type(from, place), after: undefined };
    }
    if (to.kind === "transform" ? holdsModel(from) : letsSecretsThrough(from, to)) {
      if (place.made) return { kind: "scalar" };
      throw mistake(
        place,
        `the fields that ${to.kind === "transform" ? ".transform()" : "this pipe"} gives are not known, so they cannot be cut. Declare them with .pipe(schema), or use z.codec().`,
      );
    }
    return { kind: "pipe", travels: this.#type(to, place), after: undefined };
  }

  #unknown(place: Place): Structure {
    const models = this.#direction === "output" ? place.policy.models : [];
    return {
      kind: "unknown",
      models: models.map((model) => this.#type(model, { ...place, made: true })),
    };
  }

  #convertsDates(): boolean {
    const { typeEncoders, typeDecoders } = this.#context;
    return (this.#direction === "input" ? typeDecoders : typeEncoders).has(Date);
  }

  #instance(definition: FieldDefinition, place: Place): Structure {
    const type = definition.node.class ?? Date;
    const decode = this.#context.typeDecoders.get(type);
    if (place.made) return { kind: "instance", decode };
    if (this.#direction === "input" && !decode) {
      throw mistake(place, `nothing makes a ${type.name} from a request. Add it to typeDecoders.`);
    }
    const isEncodable =
      "toJSON" in type.prototype || findTypeEncoder(type.prototype, this.#context);
    if (this.#direction === "output" && !isEncodable) {
      throw mistake(place, `nothing says how to send a ${type.name}. Add it to typeEncoders.`);
    }
    return { kind: "instance", decode };
  }
}

function letsSecretsThrough(from: FieldDefinition, to: FieldDefinition): boolean {
  return (
    from.matchesRecursively((each) => each.isMarkedOutOf("output")) &&
    to.matchesRecursively((each) => each.isAny || each.isMapping || each.rest !== undefined)
  );
}

export function holdsModel(definition: FieldDefinition): boolean {
  return definition.matchesRecursively(({ kind }) => kind === "object");
}
