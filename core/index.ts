export { App, type StartedApp } from "./app/app.ts";
export type { AppConfig, AppOptions, Lifespan } from "./app/options.ts";
export type { State } from "./app/state.ts";
export { ConfigurationError } from "./configuration-error.ts";
export type { Logger } from "./logger.ts";
export { type RunningServer, serve, type ServeOptions } from "./server/serve.ts";

export { Controller } from "./routing/controller.ts";
export type { LayerOptions } from "./routing/layer-options.ts";
export type { RouteInfo } from "./routing/resolved-route.ts";
export { type Routable, Router, type RouterOptions } from "./routing/router.ts";

export type { ExceptionHandler } from "./handlers/exception-handlers.ts";
export type { ErrorBody } from "./handlers/recovery.ts";
export type { Handler, HandlerOptions } from "./handlers/handler.ts";
export type {
  AfterException,
  AfterRequest,
  AfterResponse,
  BeforeRequest,
  BeforeSend,
  Guard,
} from "./handlers/hooks.ts";
export { mount } from "./handlers/mount.ts";
export { del, get, head, patch, post, put, route } from "./handlers/verbs.ts";
export {
  defineMiddleware,
  type Middleware,
  type MiddlewareDefinition,
  type MiddlewareOptions,
} from "./middleware/middleware.ts";

export { type Dependency, dependency } from "./di/dependency.ts";
export { provide, type Provider } from "./di/provider.ts";

export type { Connection, ConnectionTypes } from "./http/connection.ts";
export type { Cookie } from "./http/cookies.ts";
export {
  ClientException,
  ConflictException,
  HttpException,
  type HttpExceptionOptions,
  InternalServerException,
  MethodNotAllowedException,
  NotAuthorizedException,
  NotFoundException,
  PayloadTooLargeException,
  PermissionDeniedException,
  ServiceUnavailableException,
  TooManyRequestsException,
  UnsupportedMediaTypeException,
  ValidationException,
  type ValidationProblem,
} from "./http/exceptions.ts";
export type { HeaderMap } from "./http/headers.ts";
export {
  redirect,
  type RedirectOptions,
  type Reply,
  reply,
  type ReplyOptions,
  stream,
} from "./http/reply.ts";
export { HttpRequest } from "./http/request.ts";
export { type BackgroundTask, HttpResponse } from "./http/response.ts";
export { type ServerSentEvent, sse } from "./http/sse.ts";

export { WebSocketConnection } from "./websocket/connection.ts";
export { WebSocketDisconnect, WebSocketException } from "./websocket/errors.ts";
export { websocket, websocketListener } from "./websocket/handlers.ts";
export { type ListenerArguments, WebSocketListener } from "./websocket/listener-class.ts";

export type { ResponseCacheOptions } from "./cache/options.ts";
export { MemoryStore, type MemoryStoreOptions } from "./stores/memory.ts";
export { StoreRegistry, type StoreRegistryOptions } from "./stores/registry.ts";
export {
  type Store,
  type StoreGetOptions,
  type StoreIncrementOptions,
  type StoreKeysOptions,
  type StoreKeysPage,
  type StoreSetOptions,
  StoreUnavailableException,
} from "./stores/store.ts";

export type { DtoConfig } from "./dto/config.ts";
export { Dto, dto } from "./dto/dto.ts";
export { type DtoData, dtoData } from "./dto/dto-data.ts";
export { classicPagination, cursorPagination, offsetPagination } from "./dto/pagination.ts";
export type { OpenApiOptions, OpenApiDocument } from "./openapi/config.ts";
export { FieldDefinition } from "./schema/field-definition.ts";
export { mark } from "./schema/mark.ts";
export { ref, typeVar } from "./schema/namespace.ts";
export { param, type ParamOptions } from "./schema/parameter.ts";
export type { Infer, Schema } from "./schema/schema.ts";

export type { PluginModels } from "./plugins/model.ts";
export type { Plugin } from "./plugins/plugin.ts";
export type { PluginRegistry } from "./plugins/registry.ts";
export { requirePeer } from "./optional-peer.ts";
export { refuseUnknownOptions } from "./options.ts";
export type { JsonSchema } from "./schema/json-schema.ts";

export { file, type FileOptions } from "./files/file.ts";
export type { FileContent, FileInfo, FileReadOptions, FileSystem } from "./files/file-system.ts";
export { LocalFileSystem } from "./files/local.ts";
export { MemoryFileSystem } from "./files/memory.ts";
export { staticFiles, type StaticFilesOptions } from "./files/static-files.ts";
export type { TemplateEngine, TemplateHelper } from "./templates/engine.ts";
export { SafeHtml } from "./templates/safe-html.ts";
export { template } from "./templates/template.ts";

// A program that emits declarations has to be able to name every type that it infers.
export type { DtoDataDeclaration } from "./dto/dto-data.ts";
export type { FileSystemRegistry } from "./files/registry.ts";
export type { HandlerFunction } from "./handlers/handler.ts";
export type { ClientAddress } from "./http/exchange.ts";
export type { Deferred, Streamed } from "./http/reply.ts";
export type { Next } from "./middleware/middleware.ts";
export type { Param } from "./schema/parameter.ts";
