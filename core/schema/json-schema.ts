/** A JSON Schema of draft 2020-12, which is also OpenAPI 3.1's. */
export interface JsonSchema {
  $ref?: string;
  $defs?: Record<string, JsonSchema>;
  type?: string | string[];
  format?: string;
  pattern?: string;
  const?: unknown;
  enum?: unknown[];
  properties?: Record<string, JsonSchema>;
  required?: string[];
  additionalProperties?: JsonSchema | boolean;
  propertyNames?: JsonSchema;
  items?: JsonSchema | boolean;
  prefixItems?: JsonSchema[];
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  allOf?: JsonSchema[];
  title?: string;
  description?: string;
  [keyword: string]: unknown;
}

/** Requests are `input`, responses `output`. */
export type Direction = "input" | "output";

/** Marks a schema that may refuse values which its keywords allow. */
export const REFINED = "x-refined";

/** Marks a schema that may accept values which its keywords forbid. */
export const LENIENT = "x-lenient";

/** Names a JavaScript type in another library's JSON Schema. It is never published. */
export const NATIVE = "x-native";
