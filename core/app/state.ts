/**
 * What an app's requests share. To type it:
 *
 *     declare module "alidade" { interface State { visits: number } }
 */
export interface State {
  [key: string]: unknown;
}

function isData(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  return Array.isArray(value) || [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

/** Copies data deeply. An instance, such as a connection pool, has an identity and is kept. */
export function copyState<T>(value: T, copies = new Map<unknown, unknown>()): T {
  if (copies.has(value)) return copies.get(value) as T;
  const copy = (inner: unknown) => copyState(inner, copies);
  const remember = <Copy>(made: Copy) => (copies.set(value, made), made);

  if (isData(value)) {
    const made = remember(Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value)));
    for (const [key, inner] of Object.entries(value)) {
      // Defined, not assigned, so that a key named `__proto__` stays a key.
      const plain = { enumerable: true, writable: true, configurable: true };
      Object.defineProperty(made, key, { ...plain, value: copy(inner) });
    }
    return made;
  }
  const kind: unknown = (value as object | null | undefined)?.constructor;
  if (kind === Map && value instanceof Map) {
    const made = remember(new Map());
    for (const [key, inner] of value) made.set(key, copy(inner));
    return made as T;
  }
  if (kind === Set && value instanceof Set) {
    const made = remember(new Set());
    for (const inner of value) made.add(copy(inner));
    return made as T;
  }
  return kind === Date ? structuredClone(value) : value;
}

/** A live view that refuses writes, down through plain objects and lists. */
export function readonlyView<T extends object>(target: T): Readonly<T> {
  const refuse = (_: T, key?: unknown): never => {
    throw new TypeError(`This view of the state is read-only: cannot change "${String(key)}"`);
  };
  return new Proxy(target, {
    get(source, key) {
      const value: unknown = Reflect.get(source, key);
      // A proxy must give a frozen object's own values as they are.
      return isData(value) && !Object.isFrozen(source) ? readonlyView(value) : value;
    },
    set: refuse,
    defineProperty: refuse,
    deleteProperty: refuse,
  });
}
