export {
  AsyncTestClient,
  type ClientOptions,
  createAsyncTestClient,
  type RequestOptions,
} from "./client/async-client.ts";
export type { TestResponse } from "./client/response.ts";
export { storeContract } from "./store-contract.ts";

export { fake } from "./unit/fake.ts";
export {
  RequestFactory,
  type RequestFactoryOptions,
  type RequestParts,
} from "./unit/request-factory.ts";
export { runHandler } from "./unit/run-handler.ts";
export { runMiddleware } from "./unit/run-middleware.ts";
export { runProvider } from "./unit/run-provider.ts";

export { formatTrace, type Trace, type TraceStep } from "./trace/trace.ts";
export { type AccessMatrix, accessMatrix, type AccessOptions } from "./access/matrix.ts";
export type { Persona } from "./access/persona.ts";
export { ContractError } from "./contract/check.ts";
