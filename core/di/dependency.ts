declare const PROVIDES: unique symbol;

/** A typed token. Two tokens are the same only if they are one object: the name is for people. */
export interface Dependency<T = unknown> {
  readonly name: string;
  /** Carries the type; there is no such property at run time. */
  readonly [PROVIDES]?: T;
}

/** Makes a token, to be given a value by `provide` and asked for in `inject`. */
export function dependency<T>(name: string): Dependency<T> {
  return Object.freeze({ name });
}

/** Argument names, each with the token whose value it gets. */
export type InjectMap = Readonly<Record<string, Dependency>>;

export type Injected<Inject> = {
  [Name in keyof Inject]: Inject[Name] extends Dependency<infer T> ? T : never;
};
