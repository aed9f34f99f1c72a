export { arbitraryFor, invalidArbitraryFor } from "./arbitrary-for.ts";
export { FuzzError } from "./fuzz-error.ts";
export type { InvalidValue } from "./generate/breaches.ts";
export { GenerationError } from "./generate/draw.ts";
export type { Json } from "./schema/json.ts";
