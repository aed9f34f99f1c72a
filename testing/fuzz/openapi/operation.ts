import type { Json } from "../schema/json.ts";
import { memo } from "../schema/memo.ts";
import type { Schema } from "../schema/schema.ts";

export const LOCATIONS = ["path", "query", "header", "cookie"] as const;
export type Location = (typeof LOCATIONS)[number];

/** A value that travels as text: a parameter, a response header or a field of a form. */
export interface Parameter {
  readonly name: string;
  readonly location: Location;
  readonly required: boolean;
  readonly schema: Schema;
  /** An OpenAPI style, or `json` for a parameter described by `content`. */
  readonly style: string;
  readonly explode: boolean;
  readonly examples: readonly Json[];
}

/** A body in one media type. */
export interface Content {
  readonly mediaType: string;
  readonly schema: Schema;
  readonly examples: readonly Json[];
  /** How the fields of a form are written, as the document has it. */
  readonly encoding: Json | undefined;
}

/** An OpenAPI link. Its values are constants or runtime expressions. */
export interface Link {
  /** An `operationId`, or a method and path. */
  readonly target: string;
  readonly parameters: Readonly<Record<string, Json>>;
}

export interface DocumentedResponse {
  /** `200`, `4XX` or `default`. */
  readonly status: string;
  readonly description: string;
  readonly contents: readonly Content[];
  readonly headers: readonly Parameter[];
  readonly links: readonly Link[];
}

/** Where a security scheme expects its credential. */
export interface Credential {
  readonly location: Location;
  readonly name: string;
  /** The word before it in `Authorization`. */
  readonly scheme?: string;
}

export interface Operation {
  /** In capitals. */
  readonly method: string;
  /** As in the document. */
  readonly path: string;
  /** `GET /books/{id}` */
  readonly label: string;
  /** The path of its own or its path item's first server, which replaces the document's. */
  readonly basePath: string | undefined;
  readonly id: string | undefined;
  readonly tags: readonly string[];
  readonly parameters: readonly Parameter[];
  readonly bodies: readonly Content[];
  readonly requiresBody: boolean;
  readonly responses: readonly DocumentedResponse[];
  readonly credentials: readonly Credential[];
  readonly requiresCredentials: boolean;
  /** Why no request can be made for it, if the document leaves that impossible. */
  readonly defect: string | undefined;
}

/** An OpenAPI document, read. */
export interface Api {
  readonly operations: readonly Operation[];
  /** The path of the document's first server. Its host is never used. */
  readonly basePath: string;
  /** It grows as schemas are read, which is when they are first needed. */
  readonly warnings: readonly string[];
}

/** The response that the document gives for a status: exact, by range, or `default`. */
export function responseFor(operation: Operation, status: number): DocumentedResponse | undefined {
  const named = responsesOf(operation);
  return (
    named.get(`${status}`) ?? named.get(`${Math.floor(status / 100)}XX`) ?? named.get("default")
  );
}

const responsesOf = memo(
  ({ responses }: Operation) => new Map(responses.map((each) => [each.status, each])),
);
