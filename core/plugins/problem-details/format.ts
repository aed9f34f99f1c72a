import { HttpResponse, type JsonSchema } from "../../index.ts";
import type { ProblemDetailsException } from "./exception.ts";

export const MEDIA_TYPE = "application/problem+json";

export function problemResponse(problem: ProblemDetailsException): HttpResponse {
  const { type, title, status, detail, instance, headers } = problem;
  const standard = { type: asUri(type), title, status, detail, instance: asUri(instance) };
  // RFC 9457, 3.1.2: `status` must be the reply's own, so no extension replaces a standard member.
  const extensions = Object.entries(extensionsOf(problem.extra)).filter(
    ([name]) => !Object.hasOwn(standard, name),
  );
  const body = JSON.stringify({ ...standard, ...Object.fromEntries(extensions) });
  const response = new HttpResponse(body, { status, headers });
  response.headers.set("content-type", MEDIA_TYPE);
  return response;
}

/** These members are URI references, and a decoded path is the likeliest `instance`. Escapes are kept. */
function asUri(text: string | undefined): string | undefined {
  return text?.replace(/[^!-~]+|["<>\\^`{|}]|%(?![\da-f]{2})/gi, (run) =>
    encodeURIComponent(Buffer.from(run).toString()),
  );
}

function extensionsOf(extra: unknown): object {
  if (typeof extra !== "object" || extra === null) return { extra };
  return [Object.prototype, null].includes(Object.getPrototypeOf(extra)) ? extra : { extra };
}

const text = { type: "string" } as const;
const uri = { type: "string", format: "uri-reference" } as const;
const members = {
  type: uri,
  title: text,
  status: { type: "integer" },
  detail: text,
  instance: uri,
} as const;

const validationProblem = {
  type: "object",
  properties: {
    message: text,
    key: text,
    source: { type: "string", enum: ["body", "query", "path", "header", "cookie"] },
  },
  required: ["message", "key", "source"],
};

function problemSchema(extensions: Record<string, JsonSchema>): JsonSchema {
  return {
    type: "object",
    description: "Problem details (RFC 9457). There may be further members.",
    properties: { ...members, ...extensions },
    required: ["status", "detail"],
  };
}

/** For the OpenAPI document. */
export const COMPONENTS = {
  ProblemDetails: problemSchema({}),
  ValidationProblemDetails: problemSchema({ extra: { type: "array", items: validationProblem } }),
};
