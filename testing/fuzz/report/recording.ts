import { deflateRawSync, inflateRawSync } from "node:zlib";
import { FuzzError } from "../fuzz-error.ts";
import type { Api } from "../openapi/operation.ts";
import type { Claim, Exchange, Twist, Want } from "../run/case.ts";
import type { Step } from "../run/rerun.ts";
import { asObject, isObject, type Json, parseJson, type Path } from "../schema/json.ts";

const FORMAT = 1;

/** The requests of one finding, as data. It holds no credentials. */
export interface Recording {
  readonly format: number;
  readonly check: string;
  readonly strict?: boolean;
  readonly steps: readonly {
    readonly operation: string;
    readonly mediaType?: string | undefined;
    readonly input: Json;
    readonly claim?: Claim | undefined;
    readonly twist?: Twist | undefined;
    /** Places in `input` that take their value from the answer to an earlier step. */
    readonly ids?:
      | readonly { readonly at: Path; readonly step: number; readonly want: Want }[]
      | undefined;
    readonly status: number;
  }[];
}

export function record(check: string, exchange: Exchange, strict: boolean): Recording {
  const all = [...exchange.earlier, exchange];
  const steps = all.map(({ operation, content, input, claim, twist, bindings, response }) => ({
    operation: operation.label,
    mediaType: content?.mediaType,
    input,
    claim: claim?.kind === "unusual" ? undefined : claim,
    twist,
    ids: bindings?.length
      ? bindings.map(({ at, from, want }) => ({ at, step: all.indexOf(from), want }))
      : undefined,
    status: response.status,
  }));
  return { format: FORMAT, check, ...(strict && { strict }), steps };
}

export function toToken(recording: Recording): string {
  // The prefix keeps a token from starting with a dash, which would read as an option.
  return `r${deflateRawSync(JSON.stringify(recording)).toString("base64url")}`;
}

export function readRecording(given: string | Recording): Recording {
  const recording = (typeof given === "string" ? inflate(given) : given) as
    | Partial<Recording>
    | undefined;
  if (typeof recording?.format === "number" && recording.format > FORMAT) {
    throw new FuzzError(
      "This case was recorded by a newer version of Alidade. Upgrade to replay it.",
    );
  }
  const { format, check, steps } = recording ?? {};
  if (
    format === FORMAT &&
    typeof check === "string" &&
    Array.isArray(steps) &&
    steps.length > 0 &&
    steps.every(isStep)
  )
    return { ...recording, format, check, steps };
  throw new FuzzError("This is not a replay token. Was it cut short when it was copied?");
}

function isStep(step: unknown): boolean {
  const { operation, input, status } = asObject(step);
  return typeof operation === "string" && isObject(input) && typeof status === "number";
}

function inflate(token: string): Json | undefined {
  try {
    return parseJson(inflateRawSync(Buffer.from(token.slice(1), "base64url")).toString());
  } catch {
    return undefined;
  }
}

export function stepsOf(recording: Recording, api: Api): Step[] {
  const steps: Step[] = [];
  for (const {
    operation: label,
    mediaType,
    input,
    claim,
    twist,
    ids = [],
    status,
  } of recording.steps) {
    const operation = api.operations.find((each) => each.label === label);
    const content = operation?.bodies.find((body) => body.mediaType === mediaType);
    if (!operation || (mediaType !== undefined && !content)) {
      throw new FuzzError(
        `Cannot replay: the document no longer has ${label}${operation ? ` with ${mediaType}` : ""}.`,
      );
    }
    const bindings = ids.flatMap(({ at, step, want }) => {
      const from = steps[step];
      return from ? [{ at, from, want }] : [];
    });
    steps.push({ operation, content, input, claim, twist, bindings, response: { status } });
  }
  return steps;
}
