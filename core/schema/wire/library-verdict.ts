import type { StandardSchemaV1 } from "@standard-schema/spec";
import type * as core from "zod/v4/core";
import { andThen, type Awaitable } from "../../awaitable.ts";
import type { FieldDefinition } from "../field-definition.ts";
import type { Schema } from "../schema.ts";
import { inheritDrafts } from "./draft.ts";
import type { Issue } from "./problems.ts";
import type { WireType } from "./wire-type.ts";

export interface Verdict {
  value: unknown;
  issues: readonly Issue[];
}

/** Has ArkType, Valibot or another library validate a value of its own model. */
export function askLibrary(schema: Schema, type: WireType, value: unknown): Awaitable<Verdict> {
  return andThen(schema["~standard"].validate(value), (result) =>
    result.issues
      ? { value, issues: Array.from(result.issues, (issue) => discreet(issue, type.definition)) }
      : { value: result.value, issues: [] },
  );
}

/** The same, as a step of a Zod pipe. */
export function judgeByLibrary(schema: Schema, type: WireType) {
  return (shaped: unknown, payload: core.ParsePayload) =>
    andThen(askLibrary(schema, type, shaped), ({ value, issues }) => {
      for (const { message, path } of issues) {
        payload.issues.push({ code: "custom", message, path: [...path], input: shaped });
      }
      inheritDrafts(shaped, value);
      return value;
    });
}

/** These libraries quote the value in their messages, which a secret must not be. */
function discreet(issue: StandardSchemaV1.Issue, root: FieldDefinition): Issue {
  const path = Array.from(issue.path ?? [], (step) => (typeof step === "object" ? step.key : step));
  const isSecret = ({ mark }: FieldDefinition) => mark === "write-only" || mark === "private";
  const field = root.fields.find(({ name }) => name === path[0]) ?? root;
  return { message: field.matchesRecursively(isSecret) ? "Invalid value" : issue.message, path };
}
