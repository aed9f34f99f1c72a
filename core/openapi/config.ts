import type { OpenAPIV3_1 } from "openapi-types";
import type { Dto } from "../dto/dto.ts";
import type { HttpException } from "../http/exceptions.ts";
import type { Schema } from "../schema/schema.ts";

/** Vendor extensions, which go into the document as they are. */
export type Extensions = { [key: `x-${string}`]: unknown };

export type OpenApiDocument = OpenAPIV3_1.Document & Extensions;
export type Operation = OpenAPIV3_1.OperationObject & Extensions;

/** One method on one path. `path` is written as in the document: `/books/{id}`. */
export interface OperationSite {
  method: string;
  path: string;
  /** The handler's `name`, if it has one. */
  name: string | undefined;
}

/** Changes an operation in place, or returns another. */
export type OperationHook = (operation: Operation, site: OperationSite) => Operation | void;

/** The app's `openapi` option. `null` in its place switches the document and its routes off. */
export interface OpenApiOptions {
  /** Default: "Alidade API". */
  title?: string;
  /** Default: "1.0.0". */
  version?: string;
  summary?: string;
  description?: string;
  termsOfService?: string;
  contact?: OpenAPIV3_1.ContactObject;
  license?: OpenAPIV3_1.LicenseObject;
  externalDocs?: OpenAPIV3_1.ExternalDocumentationObject;
  servers?: readonly OpenAPIV3_1.ServerObject[];
  tags?: readonly OpenAPIV3_1.TagObject[];
  /** What every operation needs, unless its layers give `security`. */
  security?: readonly OpenAPIV3_1.SecurityRequirementObject[];
  components?: OpenAPIV3_1.ComponentsObject;
  webhooks?: OpenAPIV3_1.Document["webhooks"];
  extensions?: Extensions;
  /** Where the page and the document are served. Default: "/schema". `null` serves nothing. */
  path?: string | null;
  /** Names the operations whose handlers give no `operationId`. */
  operationId?: (site: OperationSite) => string;
  /** Runs on every operation, after the handler's own hook. */
  onOperation?: OperationHook;
}

export const OPENAPI_OPTION_NAMES: readonly (keyof OpenApiOptions)[] = [
  "title",
  "version",
  "summary",
  "description",
  "termsOfService",
  "contact",
  "license",
  "externalDocs",
  "servers",
  "tags",
  "security",
  "components",
  "webhooks",
  "extensions",
  "path",
  "operationId",
  "onOperation",
];

/** A response that a handler may give besides its usual one. */
export interface ResponseSpec {
  description?: string;
  schema?: Schema;
  /** Applied to `schema` in place of the route's return DTO. */
  dto?: Dto;
  /** Default: "application/json". */
  mediaType?: string;
  examples?: readonly unknown[];
}

export type ExceptionClass = (abstract new (...args: never[]) => HttpException) & {
  status: number;
  detail: string | undefined;
};

/** What a handler says about itself in the OpenAPI document. */
export interface OperationOptions {
  summary?: string;
  description?: string;
  operationId?: string | ((site: OperationSite) => string);
  deprecated?: boolean;
  externalDocs?: OpenAPIV3_1.ExternalDocumentationObject;
  /** The description of the usual response. */
  responseDescription?: string;
  /** For a usual response that is a string: how it is encoded, such as "base64". */
  contentEncoding?: string;
  /** For a usual response that is a string: what it holds, such as "image/png". */
  contentMediaType?: string;
  /** Other responses, by status: a schema, or more about it. */
  responses?: Readonly<Record<number, Schema | ResponseSpec>>;
  /** The exceptions that the handler, its guards and its providers throw. */
  raises?: readonly ExceptionClass[];
  extensions?: Extensions;
  onOperation?: OperationHook;
}

export const OPERATION_OPTION_NAMES = [
  "summary",
  "description",
  "operationId",
  "deprecated",
  "externalDocs",
  "responseDescription",
  "contentEncoding",
  "contentMediaType",
  "responses",
  "raises",
  "extensions",
  "onOperation",
] as const satisfies readonly (keyof OperationOptions)[];
