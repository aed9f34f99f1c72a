import type { App } from "../../core/app/app.ts";
import { TestClientError } from "../client/errors.ts";
import type { TestResponse } from "../client/response.ts";
import { printableLine } from "../printable.ts";
import { transcriptOf } from "../transcript.ts";
import type { ContractSource } from "./contract.ts";

/** `true` for the document of the client's own App. */
export type ContractOption = boolean | ContractSource;

/** A response departs from the OpenAPI document. */
export class ContractError extends TestClientError {
  override name = "ContractError";
  /** One sentence for each departure. */
  readonly problems: readonly string[];

  constructor(message: string, problems: readonly string[]) {
    super(message);
    this.problems = problems;
  }
}

/** What a client runs on each response for `checkContract`. Nothing, when that is off. */
export async function contractCheck(
  option: ContractOption | undefined,
  app: App | undefined,
): Promise<((response: TestResponse) => void) | undefined> {
  if (option === undefined || option === false) return undefined;
  const source = option === true ? app : option;
  if (!source) {
    throw new TypeError(
      "checkContract: Only an App has a document of its own. Give the OpenAPI document, its path or its URL.",
    );
  }
  // Ajv takes long to load, and most clients never need it.
  const { Contract } = await import("./contract.ts");
  const contract = await Contract.load(source);
  return (response) => {
    const { operation, problems } = contract.judge(response);
    if (problems.length === 0) return;
    const transcript = transcriptOf({ request: response.request, response });
    throw new ContractError(`${describeBreach(operation, problems)}\n\n${transcript}`, problems);
  };
}

export function describeBreach(operation: string | undefined, problems: readonly string[]): string {
  const title = `The response breaks the contract${operation ? ` of ${operation}` : ""}:`;
  return [title, ...problems.map((problem) => `- ${printableLine(problem)}`)].join("\n");
}
