export { AsyncTestClient, createAsyncTestClient } from "./client/async-client.ts";
export { ConnectionError, TestClientError, TimeoutError } from "./client/errors.ts";
export type { EventStream, ReceivedEvent } from "./client/event-stream.ts";
export type { ClientOptions, RequestOptions } from "./client/options.ts";
export { RefusedError } from "./client/refused-error.ts";
export type { TestResponse } from "./client/response.ts";
export type { ResponseStream } from "./client/response-stream.ts";
export { subprocessAsyncClient, subprocessSyncClient } from "./client/subprocess-clients.ts";
export { createTestClient, type SyncClientOptions, TestClient } from "./client/sync-client.ts";
export type { WebSocketSession } from "./client/websocket-session.ts";
export { createDispatcher } from "./transports/dispatcher.ts";
export {
  type LiveServer,
  type LiveServerOptions,
  startLiveServer,
} from "./transports/live/live-server.ts";
export type { Target } from "./transports/target.ts";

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
