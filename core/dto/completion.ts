import { util } from "zod/v4/core";
import { andThen, type Awaitable, inTurn } from "../awaitable.ts";
import { ValidationException } from "../http/exceptions.ts";
import { type Draft, drafts, isObject, setOwn } from "../schema/wire/draft.ts";
import { askLibrary } from "../schema/wire/library-verdict.ts";
import { runRefinements } from "../schema/wire/object-validator.ts";
import { type Issue, problemsFrom } from "../schema/wire/problems.ts";
import { alternatives, isIncomplete, type WireType } from "../schema/wire/wire-type.ts";

type Fields = Record<string, unknown>;
type Path = readonly PropertyKey[];

/** A decoded value without the defaults that were filled in. */
export function sentValues(value: unknown): unknown {
  if (!isObject(value)) return value;
  const draft = drafts.get(value);
  if (!draft) return mapItems(value, sentValues);
  const names = Object.keys(value).filter((name) => wasSent(draft, name));
  return Object.fromEntries(names.map((name) => [name, sentValues(value[name])]));
}

/** A key that is not the model's was added by a DTO's hook. */
function wasSent({ sent, shape }: Draft, name: string): boolean {
  return sent.has(name) || !shape.definition.fields.some((field) => field.name === name);
}

function mapItems(value: object, map: (item: unknown, key: PropertyKey) => unknown): unknown {
  if (Array.isArray(value)) return value.map(map);
  if (value instanceof Set) return new Set([...value].map(map));
  if (value instanceof Map) {
    return new Map([...value].map(([key, item]) => [key, map(item, String(key))]));
  }
  if (!util.isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, map(item, key)]));
}

export interface SentBody {
  type: WireType;
  draft: unknown;
  maxProblems: number;
}

/**
 * Makes a whole model of a decoded value, what is stored and the server's overrides.
 * What the client could have mended is a 400; what only the handler could is a plain error.
 */
export function complete(
  { type, draft, maxProblems }: SentBody,
  stored: unknown,
  overrides: unknown,
): Awaitable<unknown> {
  const completion = new Completion();
  const value = completion.merge(type, draft, stored, overrides, []);
  const refuseIfFlawed = () => {
    if (completion.issues.length === 0) return;
    const extra = problemsFrom(completion.issues, type, { source: "body", maxProblems });
    throw new ValidationException({ extra });
  };
  refuseIfFlawed();
  return andThen(
    inTurn(completion.checks, (check) => check()),
    () => {
      refuseIfFlawed();
      return value;
    },
  );
}

class Completion {
  readonly issues: Issue[] = [];
  /** Refinements that need the whole object, innermost first. */
  readonly checks: (() => Awaitable<void>)[] = [];

  merge(
    type: WireType | undefined,
    sent: unknown,
    stored: unknown,
    over: unknown,
    path: Path,
  ): unknown {
    const isList = Array.isArray(sent) || sent instanceof Set;
    if (isList && (typeof over === "function" || util.isPlainObject(over))) {
      const overFor = (item: unknown, index: PropertyKey) =>
        typeof over === "function" ? over(item, index) : over;
      return mapItems(sent, (item, index) =>
        this.merge(itemTypeOf(type), item, undefined, overFor(item, index), [...path, index]),
      );
    }
    if (over !== undefined && !util.isPlainObject(over)) return over;
    if (!isObject(sent)) return over === undefined ? sent : overlay(sent ?? stored, over);
    const draft = drafts.get(sent);
    const value = draft
      ? this.#object(
          draft,
          sent,
          isOtherOption(type, draft, sent, stored) ? undefined : stored,
          over ?? {},
          path,
        )
      : this.#collection(type, sent, stored, over, path);
    const library = type?.definition.wrappers.find(({ kind }) => kind === "standard");
    if (type && library && isIncomplete(type)) {
      this.#later(path, () =>
        andThen(askLibrary(library.schema, type, value), (verdict) => {
          if (isObject(value) && isObject(verdict.value)) Object.assign(value, verdict.value);
          return verdict;
        }),
      );
    }
    return value;
  }

  /** A record or a map is merged key by key, like an object. Anything else is replaced. */
  #collection(
    type: WireType | undefined,
    sent: Fields,
    stored: unknown,
    over: unknown,
    path: Path,
  ) {
    const itemType = itemTypeOf(type);
    if (sent instanceof Map && stored instanceof Map) {
      const entries = [...sent].map(([key, item]) => {
        const name = String(key);
        return [
          key,
          this.merge(itemType, item, stored.get(key), own(over, name), [...path, name]),
        ] as const;
      });
      return new Map([...stored, ...entries]);
    }
    const isRecord = type && alternatives(type).some(({ shape }) => shape.kind === "record");
    const before = isRecord && util.isPlainObject(stored) ? stored : {};
    const merged = mapItems(sent, (item, key) =>
      this.merge(itemType, item, own(before, key), own(over, key), [...path, key]),
    );
    if (!util.isPlainObject(merged)) return merged;
    const unsent = Object.entries(over ?? {}).filter(([key]) => !Object.hasOwn(merged, key));
    return overlay({ ...before, ...merged }, Object.fromEntries(unsent));
  }

  #object(draft: Draft, sent: Fields, stored: unknown, over: Fields, path: Path): Fields {
    const { shape } = draft;
    const before = isObject(stored) ? stored : undefined;
    const model: Fields = before ? copyOf(before) : {};
    for (const name of new Set([...Object.keys(sent), ...Object.keys(over)])) {
      const type = shape.fields.find((field) => field.name === name)?.type;
      // A default only ever fills a new object.
      const given = before && !wasSent(draft, name) ? undefined : own(sent, name);
      const wanted = own(over, name);
      // What is meant for each item of a list has nothing to do when no list was sent.
      const isForItems =
        type &&
        "item" in type.shape &&
        (typeof wanted === "function" || util.isPlainObject(wanted));
      if (isForItems && given == null) {
        if (given === null) model[name] = null;
        continue;
      }
      const value = this.merge(type, given, before?.[name], wanted, [...path, name]);
      if (value !== undefined) setOwn(model, name, value);
    }
    if (!before) this.#requireFields(draft, model, path);
    if (before || draft.unchecked) this.#later(path, () => runRefinements(shape, model));
    return model;
  }

  #requireFields({ shape }: Draft, model: Fields, path: Path): void {
    for (const { name, isRequired } of shape.definition.fields) {
      if (!isRequired || own(model, name) !== undefined) continue;
      if (shape.fields.some((field) => field.name === name)) {
        this.issues.push({ message: "Required", path: [...path, name] });
      } else {
        throw new TypeError(
          `"${[...path, name].join(".")}" is required, and requests cannot give it. Pass it as an override to create() or update(), or give it a default.`,
        );
      }
    }
  }

  #later(path: Path, check: () => Awaitable<{ issues: readonly Issue[] }>): void {
    this.checks.push(() =>
      andThen(check(), ({ issues }) => {
        for (const issue of issues) this.issues.push({ ...issue, path: [...path, ...issue.path] });
      }),
    );
  }
}

function itemTypeOf(type: WireType | undefined): WireType | undefined {
  for (const { shape } of type ? alternatives(type) : []) {
    if ("item" in shape) return shape.item;
    if ("value" in shape) return shape.value;
  }
  return undefined;
}

function own(holder: unknown, key: PropertyKey): unknown {
  return isObject(holder) && Object.hasOwn(holder, key) ? Reflect.get(holder, key) : undefined;
}

/** Keeps the class of a stored entity. */
function copyOf(stored: Fields): Fields {
  return Object.setPrototypeOf({ ...stored }, Object.getPrototypeOf(stored));
}

/** A new tag makes it another member of its union, to which the stored fields do not belong. */
function isOtherOption(
  type: WireType | undefined,
  { shape }: Draft,
  sent: Fields,
  stored: unknown,
): boolean {
  const options = type && alternatives(type).filter((each) => each.shape.kind === "object");
  if (!isObject(stored) || options?.length === 1) return false;
  return shape.definition.fields.some(
    ({ name, isConst, isRequired }) =>
      isConst && isRequired && name in sent && sent[name] !== stored[name],
  );
}

function overlay(base: unknown, over: unknown): unknown {
  if (!util.isPlainObject(over) || !isObject(base) || Array.isArray(base)) return over;
  const result = copyOf(base);
  for (const [key, value] of Object.entries(over)) {
    if (value !== undefined) setOwn(result, key, overlay(own(base, key), value));
  }
  return result;
}
