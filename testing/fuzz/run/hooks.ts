import type { Awaitable } from "../../../core/awaitable.ts";
import { FuzzError, messageOf } from "../fuzz-error.ts";
import type { Operation, Parameter } from "../openapi/operation.ts";
import { asObject, type Json, valueAt, withValueAt } from "../schema/json.ts";
import { ANYTHING } from "../schema/schema.ts";
import type { Case } from "./case.ts";
import type { CaseInput, FuzzOptions } from "./options.ts";

export async function runHook<Result>(
  name: string,
  hook: () => Awaitable<Result>,
): Promise<Result> {
  try {
    return await hook();
  } catch (cause) {
    throw new FuzzError(`The ${name} hook failed: ${messageOf(cause)}`, { cause });
  }
}

/** A case as `beforeCase` left it. */
export interface Hooked {
  /** Without what the hook added, which may be a credential and so must not be recorded. */
  readonly sent: Case;
  /** What to write the request from. */
  readonly written: Case;
  /** The parameters that the hook added and the document does not list. */
  readonly added: readonly Parameter[];
}

/** Gives nothing if the hook drops the case. */
export async function applyBeforeCase(
  hook: NonNullable<FuzzOptions["beforeCase"]>,
  given: Case,
): Promise<Hooked | undefined> {
  const { operation, twist } = given;
  const draft = structuredClone(given.input) as CaseInput;
  if ((await runHook("beforeCase", () => hook(draft, operation))) === false) return undefined;
  const input: Json = JSON.parse(JSON.stringify(draft));
  const added = unlistedIn(input, operation);
  const listed = added.reduce(
    (rest: Json, { location, name }) => withValueAt(rest, [location, name], undefined),
    input,
  );
  const sent = { ...given, input: listed };
  if (twist?.kind === "credentials") return { sent, written: sent, added: [] };
  const parameters = [...operation.parameters, ...added];
  return { sent, written: { ...given, operation: { ...operation, parameters }, input }, added };
}

function unlistedIn(input: Json, { parameters }: Operation): Parameter[] {
  return (["query", "header", "cookie"] as const).flatMap((location) =>
    Object.keys(asObject(valueAt(input, [location])))
      .filter(
        (name) => !parameters.some((each) => each.location === location && each.name === name),
      )
      .map((name) => ({
        name,
        location,
        required: false,
        schema: ANYTHING,
        style: location === "header" ? "simple" : "form",
        explode: true,
        examples: [],
      })),
  );
}
