import type { Awaitable } from "../awaitable.ts";
import type { Connection } from "../http/connection.ts";
import type { HttpRequest } from "../http/request.ts";
import type { HttpResponse } from "../http/response.ts";
import type { Handler } from "./handler.ts";

/** Refuses a connection by throwing. `handler.opt` holds the `opt` of every layer, merged. */
export type Guard = (connection: Connection, handler: Handler) => Awaitable<void>;

/** Runs before validation. If it returns something, that is the reply and the handler is skipped. */
export type BeforeRequest = (request: HttpRequest) => unknown;

/** Sees the handler's rendered reply. It may change it, or return another `HttpResponse`. */
export type AfterRequest = (response: HttpResponse, request: HttpRequest) => unknown;

/** Runs last, when the response has been sent and the background tasks have run. */
export type AfterResponse = (request: HttpRequest, response: HttpResponse) => unknown;

/** Sees every response, errors too. It may change it, or return another `HttpResponse`. */
export type BeforeSend = (response: HttpResponse, connection: Connection) => unknown;

/** Is told of every exception in a request. It cannot change the reply. */
export type AfterException = (error: unknown, connection: Connection) => unknown;
