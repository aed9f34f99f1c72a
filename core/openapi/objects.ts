// The parts of a document as they are built and read here. openapi-types describes every document
// there could be, with a reference allowed at each step and no room for JSON Schema's keywords.
import type { JsonSchema } from "../schema/json-schema.ts";

export interface ParameterObject {
  name: string;
  in: "path" | "query" | "header" | "cookie";
  description?: string | undefined;
  required?: boolean;
  deprecated?: boolean | undefined;
  explode?: boolean | undefined;
  schema?: JsonSchema;
  examples?: Record<string, { value: unknown }> | undefined;
}

export interface MediaObject {
  schema?: JsonSchema;
  examples?: Record<string, { value: unknown }> | undefined;
  [key: string]: unknown;
}

export type Content = Record<string, MediaObject>;

export interface RequestBodyObject {
  required?: boolean;
  content: Content;
}

export interface ResponseObject {
  description: string;
  headers?: Record<string, { description?: string | undefined; schema?: JsonSchema }> | undefined;
  content?: Content | undefined;
}

export type SecurityRequirement = Readonly<Record<string, readonly string[]>>;

export interface OperationObject {
  operationId?: string | undefined;
  summary?: string | undefined;
  description?: string | undefined;
  tags?: readonly string[] | undefined;
  deprecated?: boolean | undefined;
  parameters?: ParameterObject[] | undefined;
  requestBody?: RequestBodyObject | undefined;
  responses?: Record<string, ResponseObject>;
  security?: readonly SecurityRequirement[] | undefined;
  [key: string]: unknown;
}
