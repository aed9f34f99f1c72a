import type { State } from "../app/state.ts";
import type { Injected, InjectMap } from "../di/dependency.ts";
import type { InferModel } from "../plugins/model.ts";
import type { InferParameters, ParameterMap } from "../schema/parameter.ts";

/** What a handler or provider asks for. */
export interface Needs<
  Params = ParameterMap,
  Query = ParameterMap,
  Headers = ParameterMap,
  Cookies = ParameterMap,
  Inject = InjectMap,
> {
  /** Narrows or converts path values, and types the ones that a layer's path brings. */
  params?: Params;
  query?: Query;
  headers?: Headers;
  cookies?: Cookies;
  inject?: Inject;
}

/** Writes an intersection out as one object, which is how editors and errors then show it. */
type Flat<T> = { [Key in keyof T]: T[Key] } & {};

type Values<Declared> = Declared extends ParameterMap ? Flat<InferParameters<Declared>> : never;

type Atom = string | number | boolean | bigint | Date | Blob | Uint8Array | Function;

type DeepReadonly<T> = T extends Atom
  ? T
  : T extends ReadonlySet<unknown> | ReadonlyMap<unknown, unknown>
    ? T
    : { readonly [Key in keyof T]: unknown extends T[Key] ? T[Key] : DeepReadonly<T[Key]> };

/** A value of the type `Returns`. Sending only reads it, so it may be read-only at any depth. */
export type Sendable<Returns> = InferModel<Returns> | DeepReadonly<InferModel<Returns>>;

/** The one object that a handler or provider is called with. */
export type Arguments<FromPath, Wanted, Extra> =
  Wanted extends Needs<infer Params, infer Query, infer Headers, infer Cookies, infer Inject>
    ? Flat<
        {
          params: Flat<Omit<FromPath, keyof Params> & Values<Params>>;
          query: Values<Query>;
          headers: Values<Headers>;
          cookies: Values<Cookies>;
          /** The app's state. */
          state: State;
        } & Extra &
          Injected<Inject>
      >
    : never;
