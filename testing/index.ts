export { AsyncTestClient, createAsyncTestClient } from "./client/async-client.ts";
export type { AsyncTestClientOptions, RequestOptions } from "./client/options.ts";
export { subprocessAsyncClient, subprocessSyncClient } from "./client/subprocess-clients.ts";
export { createTestClient, TestClient, type TestClientOptions } from "./client/sync-client.ts";
export { createDispatcher } from "./transports/dispatcher.ts";
export {
  type LiveServer,
  type LiveServerOptions,
  startLiveServer,
} from "./transports/live/live-server.ts";
export type { Target } from "./transports/target.ts";

export type { EventStream, ReceivedEvent } from "./client/event-stream.ts";
export type { ResponseStream } from "./client/response-stream.ts";
export type { TestResponse } from "./client/response.ts";
export type { WebSocketSession } from "./client/websocket-session.ts";
export { formatTrace, type Trace, type TraceStep } from "./trace/trace.ts";

export { ConnectionError, TestClientError, TimeoutError } from "./client/errors.ts";
export { RefusedError } from "./client/refused-error.ts";
export { ContractError } from "./contract/check.ts";

export { fake } from "./unit/fake.ts";
export { RequestFactory, type RequestFactoryOptions } from "./unit/request-factory.ts";
export { runHandler } from "./unit/run-handler.ts";
export { runMiddleware } from "./unit/run-middleware.ts";
export { runProvider } from "./unit/run-provider.ts";

export { type AccessMatrix, accessMatrix, type AccessMatrixOptions } from "./access/matrix.ts";
export type { Persona } from "./access/persona.ts";
export { storeContract } from "./store-contract.ts";

// A program that emits declarations has to be able to name every type that it infers.
export type { Cookies } from "./client/cookies.ts";
export type { TestRequest } from "./client/request.ts";
