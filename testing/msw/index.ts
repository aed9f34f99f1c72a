export { appHandlers, type AppHandlersOptions } from "./app-handlers.ts";
export { openApiHandlers, type OpenApiHandlersOptions } from "./openapi-handlers.ts";
export { mockOutgoing, type OutgoingMocks } from "./outgoing.ts";
