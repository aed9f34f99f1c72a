import { engineOf, isApp } from "../../../core/app/internals.ts";
import { type Operation, responseFor } from "../openapi/operation.ts";
import { skeletonOf } from "../openapi/path-template.ts";
import type { Exchange } from "../run/case.ts";
import type { Credentials } from "../run/credentials.ts";
import type { Finding } from "../run/findings.ts";
import type { Tally } from "../run/sender.ts";
import { curlFor, withSecrets } from "../wire/curl.ts";
import { record, toToken } from "./recording.ts";
import type { FuzzFailure, OperationReport } from "./report.ts";

const LONGEST_BODY = 10_000;

/** What a failure needs in order to be repeated. */
export interface Whereabouts {
  /** Where curl sends its requests. */
  readonly origin: string;
  readonly basePathOf: (operation: Operation) => string;
  /** The words of a command that fuzzes the same target, with secrets masked. */
  readonly command: readonly string[];
  readonly strict: boolean;
  /** The target, which may be an App. */
  readonly app: unknown;
  readonly credentials: Credentials;
}

export function failureOf(
  { check, message, exchange, count }: Finding,
  where: Whereabouts,
): FuzzFailure {
  const { credentials } = where;
  const { operation, response, error } = exchange;
  const shown = (sent: Exchange) => {
    const url = where.basePathOf(sent.operation) + sent.request.url;
    const request = credentials.maskRequest({ ...sent.request, url });
    const curl = curlFor(request, where.origin);
    return { request, curl: sent.twist?.kind === "repeat" ? `${curl}; ${curl}` : curl };
  };
  const headers = Object.entries(response.headers).map(([name, value]) => [
    name,
    name === "set-cookie" ? "<masked>" : credentials.scrub(value),
  ]);
  const body = credentials.scrub(response.body);
  const stack = response.status >= 500 && error instanceof Error ? error.stack : undefined;
  const token = toToken(record(check, exchange, where.strict));
  return {
    check,
    method: operation.method,
    path: operation.path,
    message: credentials.scrub(
      exchange.twist?.kind === "repeat" ? `${message} (on being sent twice)` : message,
    ),
    ...shown(exchange),
    response: {
      ...response,
      headers: Object.fromEntries(headers),
      body: body.slice(0, LONGEST_BODY),
      ...(body.length > LONGEST_BODY && { truncated: true }),
    },
    ...(stack && { stack: credentials.scrub(stack) }),
    ...handlerOf(operation, where.app),
    steps: exchange.earlier.map((step) => ({
      ...shown(step),
      status: step.response.status,
    })),
    replay: [...where.command, "--replay", token].map((word) => withSecrets(word)).join(" "),
    token,
    count,
  };
}

/** A fault in what a handler returns leaves no frame of the handler's in the stack. */
function handlerOf({ method, path }: Operation, app: unknown): { handler?: string } {
  const routes = isApp(app) ? engineOf(app).routes : [];
  const route = routes.find(
    (each) => each.method === method && skeletonOf(each.path) === skeletonOf(path),
  );
  const location = route?.handler.callSite.location;
  return location ? { handler: `${location.file}:${location.line}` } : {};
}

export function operationReport(
  operation: Operation,
  tally: Tally,
  notes: readonly string[],
  skipped: string | undefined,
): OperationReport {
  const { method, path } = operation;
  const { requests, statuses } = tally;
  if (requests === 0)
    return {
      method,
      path,
      requests,
      statuses,
      skipped: skipped ?? "every case was dropped",
      warnings: [],
    };
  return {
    method,
    path,
    requests,
    statuses,
    warnings: [...new Set([...doubtsAbout(operation, tally), ...notes])],
  };
}

const ADVICE: readonly [number[], string][] = [
  [[401, 403], "give credentials with headers (-H) or an auth hook"],
  [[429], "set rateLimit (--rate-limit), or lift the server's limit"],
  [[404], "no real id was found; add a link or an example, or set one in a beforeCase hook"],
  [
    [400, 422],
    "the server has rules that the document lacks; add an example, or mend cases in a beforeCase hook",
  ],
];

/** A pass means little if the requests never got past a guard, a lookup or a limit. */
function doubtsAbout(operation: Operation, { statuses, requests }: Tally): string[] {
  const seen = Object.keys(statuses).map(Number);
  const doubts = [];
  if (seen.every((status) => status >= 400 && status < 500)) {
    const advice = ADVICE.find(([codes]) => codes.some((code) => seen.includes(code)))?.[1];
    doubts.push(`only ${seen.join(", ")} was ever seen${advice ? `: ${advice}` : ""}`);
  } else if ((statuses[429] ?? 0) > requests / 2) {
    doubts.push(
      "most requests were answered 429: set rateLimit (--rate-limit), or lift the server's limit",
    );
  }
  const unlisted = [409, 422].filter(
    (status) => statuses[status] && !responseFor(operation, status),
  );
  if (unlisted.length > 0)
    doubts.push(`it answered ${unlisted.join(" and ")}, which its document does not list`);
  return doubts;
}
