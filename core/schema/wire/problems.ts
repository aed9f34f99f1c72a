import type * as core from "zod/v4/core";
import type { ValidationProblem, ValueSource } from "../../http/exceptions.ts";
import { alternatives, childrenOf, type WireType } from "./wire-type.ts";

/** Where a value came from. A parameter has one `key`; in a body, each problem has its path. */
export interface ProblemPlace {
  source: ValueSource;
  key?: string;
  /** Default: all. Parameters need none, as the size of a request's head bounds them. */
  maxProblems?: number;
}

export interface Issue {
  message: string;
  path: readonly PropertyKey[];
}

/** A record's key can be megabytes long, and be part of the path of every problem. */
const MAX_KEY_LENGTH = 200;

/** Zod's own words are "expected string, received undefined". A schema's own message still wins. */
export const nameMissingValues: core.$ZodErrorMap = (issue) =>
  issue.input === undefined && issue.code !== "custom" ? "Required" : undefined;

export function problemsFrom(
  issues: readonly (Issue | core.$ZodIssue)[],
  type: WireType,
  { source, key, maxProblems = Infinity }: ProblemPlace,
): ValidationProblem[] {
  const problems: ValidationProblem[] = [];
  for (const { message, path } of spellOut(issues, [])) {
    if (problems.length >= maxProblems) break;
    problems.push({ message, key: key ?? wirePath(type, path).join("."), source });
  }
  return problems;
}

function* spellOut(
  issues: readonly (Issue | core.$ZodIssue)[],
  outer: Issue["path"],
): Generator<Issue, void> {
  for (const issue of issues) {
    const path = [...outer, ...issue.path];
    if ("keys" in issue) {
      for (const key of issue.keys) yield { message: "Unknown field", path: [...path, key] };
    } else if ("errors" in issue) {
      // If only one option is even of the right type, its problems are the ones that help.
      const [only, ...others] = issue.errors.filter((errors) => !errors.some(isOfAnotherType));
      if (only && others.length === 0) yield* spellOut(only, path);
      else yield { message: only ? issue.message : expectedTypes(issue), path };
    } else {
      yield { message: issue.message, path };
    }
  }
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
function wirePath(root: WireType, path: readonly PropertyKey[]): string[] {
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
    if (field) return field.wireName;
    return segment.length > MAX_KEY_LENGTH ? `${segment.slice(0, MAX_KEY_LENGTH)}…` : segment;
  });
}
