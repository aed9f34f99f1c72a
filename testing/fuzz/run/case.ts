import type { Content, Operation } from "../openapi/operation.ts";
import { type Json, parseJson, type Path } from "../schema/json.ts";
import { memo } from "../schema/memo.ts";
import type { FuzzRequest } from "../wire/request.ts";

/** What a case is about: one place in its input, and how the document regards what is there. */
export interface Claim {
  readonly kind: "allowed" | "broken" | "unusual" | "read-only";
  readonly keyword: string;
  readonly at: Path;
}

export const BAD_CREDENTIALS = ["missing", "empty", "wrong", "altered"] as const;
export type BadCredentials = (typeof BAD_CREDENTIALS)[number];

/** A departure from the protocol that no input can express. */
export type Twist =
  | { readonly kind: "credentials"; readonly how: BadCredentials }
  | { readonly kind: "method"; readonly method: string }
  | { readonly kind: "body"; readonly body: string; readonly contentType?: string }
  /** The end of a path or query parameter is a percent escape that cannot be decoded. */
  | { readonly kind: "escape"; readonly location: "path" | "query"; readonly name: string }
  /** A request that succeeds is sent once more, and the second answer counts. */
  | { readonly kind: "repeat" };

/** How to find a value in an earlier exchange. Tried in the order below. */
export interface Want {
  /** A constant or a runtime expression, from an OpenAPI link or for a parent's id. */
  readonly expression?: Json;
  /** A path template that `Location` may match; the value is its last placeholder. */
  readonly location?: string;
  /** Names that the value may have in the response, or else in the request. */
  readonly names?: readonly string[];
}

/** A place in an input that holds a real id, and where that came from. */
export interface Binding {
  readonly at: Path;
  readonly from: Exchange;
  readonly want: Want;
}

/** One request, before it is serialised. */
export interface Case {
  readonly operation: Operation;
  readonly content: Content | undefined;
  /** `{ path, query, header, cookie, body }` */
  readonly input: Json;
  readonly claim?: Claim | undefined;
  readonly twist?: Twist | undefined;
  readonly bindings?: readonly Binding[] | undefined;
}

/** What the document makes of a request as it stands on the wire. `unclear` leaves it to the server. */
export type Expectation = "valid" | "invalid" | "unclear";

export interface FuzzResponse {
  /** 0 if there was no answer. */
  readonly status: number;
  /** Names are in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string;
  /** The body is only the start of a stream. */
  readonly truncated?: boolean;
}

export interface Answer {
  readonly response: FuzzResponse;
  readonly elapsedMs: number;
  /** The exception behind a 5xx, in-process, or the reason for there being no answer. */
  readonly error?: unknown;
  readonly timedOut?: boolean;
}

/** A case that was sent, and what came of it. */
export interface Exchange extends Case, Answer {
  readonly expected: Expectation;
  readonly request: FuzzRequest;
  /** The exchanges that led up to this one, oldest first. */
  readonly earlier: readonly Exchange[];
}

export function isSuccess({ response }: { response: FuzzResponse }): boolean {
  return response.status >= 200 && response.status < 300;
}

export function isRead(method: string): boolean {
  return method === "GET" || method === "HEAD" || method === "OPTIONS" || method === "TRACE";
}

const parsed = memo((response: FuzzResponse) => ({
  value: parseJson(response.body),
}));

/** A response's body as JSON, if it is that. */
export function jsonOf(response: FuzzResponse): Json | undefined {
  return parsed(response).value;
}

/** The case of an exchange, to send again. */
export function caseOf({ operation, content, input, claim, twist, bindings }: Case): Case {
  return { operation, content, input, claim, twist, bindings };
}
