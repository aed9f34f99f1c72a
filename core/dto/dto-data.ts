import { type Awaitable, isThenable } from "../awaitable.ts";
import type { InferModel, Model } from "../plugins/model.ts";
import { complete, type SentBody, sentValues } from "./completion.ts";

type Atom = Date | Blob | Uint8Array | ReadonlySet<unknown> | ReadonlyMap<unknown, unknown>;

/** `T` with every field optional, at every depth. */
export type DeepPartial<T> = T extends Atom
  ? T
  : T extends readonly unknown[]
    ? { [Index in keyof T]: DeepPartial<T[Index]> }
    : T extends object
      ? { [Key in keyof T]?: DeepPartial<T[Key]> }
      : T;

/** Values of the server's own. For a list: another list, or what to merge into each item. */
export type Overrides<T> = T extends Atom
  ? T
  : T extends readonly (infer Item)[]
    ? | T
      | (Item extends object
          ? Overrides<Item> | ((item: DeepPartial<Item>, index: number) => Overrides<Item>)
          : never)
    : T extends object
      ? { [Key in keyof T]?: Overrides<T[Key]> }
      : T;

/** A valid request body that need not be a whole model yet. */
export class DtoData<T> {
  readonly #sent: SentBody;

  /** @internal */
  constructor(sent: SentBody) {
    this.#sent = sent;
  }

  /** What the client sent, under the model's names and without defaults. */
  get values(): DeepPartial<T> {
    return sentValues(this.#sent.draft) as DeepPartial<T>;
  }

  /** A new model from what was sent, the defaults and `overrides`, which are merged in deeply. */
  create(overrides?: Overrides<T>): T {
    return now(complete(this.#sent, undefined, overrides), "createAsync") as T;
  }

  /** A copy of `stored` with what was sent merged in deeply. Lists are replaced whole. */
  update(stored: T, overrides?: Overrides<T>): T {
    return now(complete(this.#sent, stored, overrides), "updateAsync") as T;
  }

  /** `create`, for a model with an asynchronous refinement of a whole object. */
  async createAsync(overrides?: Overrides<T>): Promise<T> {
    return (await complete(this.#sent, undefined, overrides)) as T;
  }

  /** `update`, for a model with an asynchronous refinement of a whole object. */
  async updateAsync(stored: T, overrides?: Overrides<T>): Promise<T> {
    return (await complete(this.#sent, stored, overrides)) as T;
  }

  /** A handler that returns it sends its values. */
  toJSON(): DeepPartial<T> {
    return this.values;
  }
}

export class DtoDataDeclaration<S extends Model = Model> {
  readonly model: S;

  constructor(model: S) {
    this.model = model;
  }
}

/** As a handler's `data`: the body arrives as a `DtoData`, to create or update a model from. */
export function dtoData<S extends Model>(model: S): DtoDataDeclaration<S> {
  return new DtoDataDeclaration(model);
}

/** What a handler's `data` option accepts. */
export type DataDeclaration = Model | DtoDataDeclaration;

/** What the handler gets as `data`. */
export type InferData<D> =
  D extends DtoDataDeclaration<infer S> ? DtoData<InferModel<S>> : InferModel<D>;

/** The value of something that was not to wait. */
export function now<T>(result: Awaitable<T>, alternative: string): T {
  if (!isThenable(result)) return result;
  // The error below is the one to report.
  result.then(undefined, () => {});
  throw new TypeError(`The model has an asynchronous refinement: use ${alternative}().`);
}
