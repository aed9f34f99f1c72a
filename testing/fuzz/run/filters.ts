import { remember } from "../../../core/memo.ts";
import { didYouMean } from "../../../core/suggest.ts";
import { FuzzError } from "../fuzz-error.ts";
import type { Operation } from "../openapi/operation.ts";

/**
 * Picks operations. As text: a method (`DELETE`), a path with all below it (`/admin`), one
 * operation (`GET /books/{id}`), `tag:name` or `id:name`; `*` stands for any characters. A RegExp
 * is tested against `GET /books/{id}`. In an object, every field given must match.
 */
export type OperationFilter =
  | string
  | RegExp
  | {
      readonly method?: string;
      readonly path?: string | RegExp;
      readonly tag?: string;
      readonly id?: string;
    };

type Described = Pick<Operation, "method" | "path" | "tags" | "id">;

export interface Filters {
  readonly include?: readonly OperationFilter[] | undefined;
  readonly exclude?: readonly OperationFilter[] | undefined;
  readonly focus?: readonly OperationFilter[] | undefined;
  readonly shard?: string | undefined;
}

export function isIncluded(operation: Described, { include, exclude = [] }: Filters): boolean {
  const isPicked = (filter: OperationFilter) => matches(filter, operation);
  return (!include || include.some(isPicked)) && !exclude.some(isPicked);
}

/** The operations that this run fuzzes, in the document's order. */
export function selectOperations(operations: readonly Operation[], filters: Filters): Operation[] {
  const { include = [], exclude = [], focus, shard = "1/1" } = filters;
  if (![include, exclude, focus ?? []].every(Array.isArray))
    throw new FuzzError("include, exclude and focus each take a list of filters");
  // A mistyped exclusion would let the fuzzer loose on the very operation that it was to spare.
  for (const filter of [...include, ...exclude, ...(focus ?? [])]) {
    const isMethod = typeof filter === "string" && METHOD.test(filter);
    if (isMethod || operations.some((operation) => matches(filter, operation))) continue;
    const shown =
      typeof filter === "object" && !(filter instanceof RegExp)
        ? JSON.stringify(filter)
        : String(filter);
    const known = operations.flatMap(({ label, path, id, tags }) => [
      label,
      path,
      `id:${id}`,
      ...tags.map((tag) => `tag:${tag}`),
    ]);
    throw new FuzzError(`The filter ${shown} matches no operation.${didYouMean(shown, known)}`);
  }
  const [, part = 0, parts = 0] = /^(\d+)\/(\d+)$/.exec(shard)?.map(Number) ?? [];
  if (part < 1 || part > parts)
    throw new FuzzError(`shard must be like 2/4 (the second of four), not "${shard}"`);
  const chosen = operations.filter(
    (operation) => isIncluded(operation, filters) && isIncluded(operation, { include: focus }),
  );
  if (chosen.length === 0 && operations.length > 0)
    throw new FuzzError("The filters leave no operation to fuzz.");
  return chosen.filter((_, index) => index % parts === part - 1);
}

const METHOD = /^(get|head|post|put|patch|delete|options|trace)$/i;

function matches(filter: OperationFilter, operation: Described): boolean {
  if (filter instanceof RegExp) return `${operation.method} ${operation.path}`.search(filter) >= 0;
  if (typeof filter === "string")
    return readings(filter).some((reading) => matches(reading, operation));
  const { method, path, tag, id, ...unknown } = filter;
  return (
    Object.keys(unknown).length === 0 &&
    (method === undefined || method.toUpperCase() === operation.method) &&
    (path === undefined ||
      operation.path.search(path instanceof RegExp ? path : glob(path)) >= 0) &&
    (tag === undefined || operation.tags.some((each) => glob(tag).test(each))) &&
    (id === undefined || glob(id).test(operation.id ?? ""))
  );
}

function readings(text: string): OperationFilter[] {
  if (METHOD.test(text)) return [{ method: text }];
  if (text.startsWith("/")) return [{ path: text }, { path: `${text.replace(/\/$/, "")}/*` }];
  const [, method, path] = /^(\w+) +([/*].*)$/.exec(text) ?? [];
  if (method !== undefined && path !== undefined) return [{ method, path }];
  if (text.startsWith("tag:")) return [{ tag: text.slice(4) }];
  return text.startsWith("id:") ? [{ id: text.slice(3) }] : [{ id: text }, { tag: text }];
}

const globs = new Map<string, RegExp>();

function glob(text: string): RegExp {
  return remember(
    globs,
    text,
    () => new RegExp(`^${text.replace(/[$()+.?[\\\]^{|}]/g, "\\$&").replaceAll("*", ".*")}$`),
  );
}
