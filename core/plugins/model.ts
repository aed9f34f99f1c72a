import type { Infer, Schema } from "../schema/schema.ts";

/**
 * Lets `data` and `returns` take what a plugin's `schemaFor` knows. A plugin adds a member:
 *
 *     declare module "alidade" {
 *       interface PluginModels<Given> { mine: { model: Table; value: RowOf<Given> } }
 *     }
 */
// oxlint-disable-next-line no-unused-vars -- the members that plugins add use it
export interface PluginModels<Given> {}

type Members<Given> = PluginModels<Given>[keyof PluginModels<Given>];

type ModelOf<Member> = Member extends { model: infer Taken } ? Taken : never;

type ValueOf<Member, Given> = Member extends { model: infer Taken; value: infer Value }
  ? Given extends Taken
    ? Value
    : never
  : never;

/** A schema, or something that a plugin makes one of. */
// oxlint-disable-next-line typescript/no-redundant-type-constituents -- `never` until a plugin adds one
export type Model = Schema | ModelOf<Members<unknown>>;

/** The type of a model's values. */
export type InferModel<Given> = Given extends Schema
  ? Infer<Given>
  : ValueOf<Members<Given>, Given>;
