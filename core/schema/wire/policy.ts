import type { FieldDefinition } from "../field-definition.ts";
import type { ModelHooks } from "./wire-type.ts";

/** What a DTO says about one place in a type. Stepping inwards gives the policy there. */
export interface Policy {
  /** Equal keys mean equal rules from here on, which ends the walk of a recursive type. */
  readonly key: string;
  readonly partial: boolean;
  readonly forbidsUnknown: boolean;
  /** Only listed fields travel, so an object's undeclared keys do not. */
  readonly listsFields: boolean;
  readonly codegen: boolean;
  readonly hooks: ModelHooks | undefined;
  /** The models to look for here, in a value of undeclared type. */
  readonly models: readonly FieldDefinition[];
  /** The policy inside an object, which may be the DTO's model. */
  enter(object: FieldDefinition): Policy;
  /** Why the field does not travel, if it does not. */
  hides(field: FieldDefinition): string | undefined;
  wireName(field: FieldDefinition): string;
  field(field: FieldDefinition): Policy;
  /** For every item of a list or mapping, or for one position of a tuple. */
  item(position?: number): Policy;
}

/** Without a DTO, only marks apply. */
export const NO_POLICY: Policy = {
  key: "",
  partial: false,
  forbidsUnknown: false,
  listsFields: false,
  codegen: true,
  hooks: undefined,
  models: [],
  enter: () => NO_POLICY,
  hides: () => undefined,
  wireName: (field) => field.name,
  field: () => NO_POLICY,
  item: () => NO_POLICY,
};
