import type * as core from "zod/v4/core";
import type { ValidationProblem, ValueSource } from "../../http/exceptions.ts";
import { alternatives, childrenOf, type WireType } from "./wire-type.ts";

/** Where a value came from. A parameter has one `key`; in a body, each problem has its path. */
export interface ProblemPlace {
  source: ValueSource;
  key?: string;
}

export interface Issue {
  message: string;
  path: readonly PropertyKey[];
}

/** So that a small request cannot ask for a huge reply. */
const MAX_PROBLEMS = 1000;

/** Zod's own words are "expected string, received undefined". A schema's own message still wins. */
export const nameMissingValues: core.$ZodErrorMap = (issue) =>
  issue.input === undefined && issue.code !== "custom" ? "Required" : undefined;

export function problemsFrom(
  issues: readonly core.$ZodIssue[],
  type: WireType,
  { source, key }: ProblemPlace,
): ValidationProblem[] {
  return issues
    .slice(0, MAX_PROBLEMS)
    .flatMap(spellOut)
    .slice(0, MAX_PROBLEMS)
    .map(({ message, path }) => ({ message, key: key ?? wirePath(type, path).join("."), source }));
}

function spellOut(issue: core.$ZodIssue): Issue[] {
  if (issue.code === "unrecognized_keys") {
    return issue.keys.map((key) => ({ message: "Unknown field", path: [...issue.path, key] }));
  }
  if (issue.code !== "invalid_union") return [issue];
  // If only one option is even of the right type, its problems are the ones that help.
  const [only, ...others] = issue.errors.filter((errors) => !errors.some(isOfAnotherType));
  if (!only) return [{ path: issue.path, message: expectedTypes(issue) }];
  if (others.length > 0) return [issue];
  return only
    .slice(0, MAX_PROBLEMS)
    .flatMap(spellOut)
    .map(({ message, path }) => ({ message, path: [...issue.path, ...path] }));
}

/** Zod says only "Invalid input" when a value is of no option's type. */
function expectedTypes({ message, errors }: core.$ZodIssueInvalidUnion): string {
  const types = errors.flat().flatMap((each) => {
    if (each.code === "invalid_value") return each.values.map(String);
    return each.code === "invalid_type" ? each.expected : [];
  });
  if (message !== "Invalid input" || types.length === 0 || types.includes("custom")) return message;
  return `${message}: expected ${[...new Set(types)].join(" or ")}`;
}

function isOfAnotherType({ code, path }: core.$ZodIssue): boolean {
  return path.length === 0 && (code === "invalid_type" || code === "invalid_value");
}

/** A refinement names fields as the model does; the client knows them by their wire names. */
export function wirePath(root: WireType, path: readonly PropertyKey[]): string[] {
  let types = [root];
  return path.map(String).map((segment) => {
    const shapes = types.flatMap(alternatives).map(({ shape }) => shape);
    const fields = shapes.flatMap((shape) => (shape.kind === "object" ? shape.fields : []));
    const field =
      fields.find(({ wireName }) => wireName === segment) ??
      fields.find(({ name }) => name === segment);
    types = field
      ? fields.filter(({ name }) => name === field.name).map(({ type }) => type)
      : shapes.flatMap((shape) =>
          shape.kind === "object" ? (shape.rest ?? []) : childrenOf(shape),
        );
    return field?.wireName ?? segment;
  });
}
