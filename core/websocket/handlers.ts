import type { InjectMap } from "../di/dependency.ts";
import type { DataDeclaration, InferData } from "../dto/dto-data.ts";
import type { Arguments, Needs, Sendable } from "../handlers/arguments.ts";
import {
  Handler,
  type HandlerFunction,
  type HandlerKind,
  type HandlerOptions,
  optionsAndFunction,
  type Paths,
} from "../handlers/handler.ts";
import type { Exchange } from "../http/exchange.ts";
import type { LayerOptions } from "../routing/layer-options.ts";
import type { PathParameters } from "../routing/path.ts";
import type { ParameterMap } from "../schema/parameter.ts";
import type { Schema } from "../schema/schema.ts";
import type { WebSocketConnection } from "./connection.ts";

export type WebSocketMode = "text" | "binary";

type Nothing = Needs<{}, {}, {}, {}, {}>;

type SocketArguments<Path, Wanted, Socket, Extra = unknown> = Arguments<
  PathParameters<Path>,
  Wanted,
  { socket: Socket } & Extra
>;

type SocketOptions<Socket> = Omit<
  LayerOptions,
  "query" | "headers" | "cookies" | "websocketClass"
> & {
  name?: string;
  websocketClass?: (new (exchange: Exchange) => Socket) | null;
};

/** What a listener does around its messages. Each hook gets the handler's argument, less `data`. */
export interface ListenerHooks<Args> {
  /** The kind of frame that goes out. Default: `text`. */
  sendMode?: WebSocketMode;
  /** Accepts in place of the listener: to choose a subprotocol, or to refuse. */
  accept?(args: Args): unknown;
  onAccept?(args: Args): unknown;
  /** Runs however the socket closes. */
  onDisconnect?(args: Args): unknown;
  /** A generator around the accepted socket's whole life. It yields once, and sees any error. */
  connectionLifespan?(args: Args): Generator<unknown, unknown> | AsyncGenerator<unknown, unknown>;
}

/** What a listener gets as `data`: the declared type, else the frame as it came. */
export type Received<Data, Mode> = Data extends DataDeclaration
  ? InferData<Data>
  : Mode extends "binary"
    ? Uint8Array
    : string;

type Answer<Returns> = Returns extends Schema ? Sendable<Returns> | undefined | void : unknown;

/** Declares a handler that drives a WebSocket itself, from `socket.accept()` on. */
export function websocket<const Path extends Paths, Result>(
  path: Path,
  fn: (args: SocketArguments<Path, Nothing, WebSocketConnection>) => Result,
): Handler<typeof fn>;
export function websocket<
  const Path extends Paths,
  Result,
  Params extends ParameterMap = {},
  Query extends ParameterMap = {},
  Headers extends ParameterMap = {},
  Cookies extends ParameterMap = {},
  Inject extends InjectMap = {},
  Socket extends WebSocketConnection = WebSocketConnection,
>(
  path: Path,
  options: SocketOptions<Socket> & Needs<Params, Query, Headers, Cookies, Inject>,
  fn: (
    args: SocketArguments<Path, Needs<Params, Query, Headers, Cookies, Inject>, Socket>,
  ) => Result,
): Handler<typeof fn>;
export function websocket(path: Paths, ...rest: unknown[]): Handler {
  return socketHandler("websocket", path, rest);
}

/** Declares a handler that is called for each message. What it returns, if anything, is sent back. */
export function websocketListener<const Path extends Paths, Result>(
  path: Path,
  fn: (args: SocketArguments<Path, Nothing, WebSocketConnection, { data: string }>) => Result,
): Handler<typeof fn>;
export function websocketListener<
  const Path extends Paths,
  const Result extends Answer<Returns> | PromiseLike<Answer<Returns>>,
  Params extends ParameterMap = {},
  Query extends ParameterMap = {},
  Headers extends ParameterMap = {},
  Cookies extends ParameterMap = {},
  Inject extends InjectMap = {},
  Data extends DataDeclaration | undefined = undefined,
  Returns extends Schema | undefined = undefined,
  Mode extends WebSocketMode = "text",
  Socket extends WebSocketConnection = WebSocketConnection,
>(
  path: Path,
  options: SocketOptions<Socket> &
    Needs<Params, Query, Headers, Cookies, Inject> &
    NoInfer<
      ListenerHooks<SocketArguments<Path, Needs<Params, Query, Headers, Cookies, Inject>, Socket>>
    > & {
      /** Each message is JSON of this type. */
      data?: Data;
      returns?: Returns;
      /** The kind of frame that may come in. Default: `text`. */
      receiveMode?: Mode;
    },
  fn: (
    args: SocketArguments<
      Path,
      Needs<Params, Query, Headers, Cookies, Inject>,
      Socket,
      { data: Received<Data, Mode> }
    >,
  ) => Result,
): Handler<typeof fn>;
export function websocketListener(path: Paths, ...rest: unknown[]): Handler {
  return socketHandler("websocketListener", path, rest);
}

export function socketHandler(kind: HandlerKind, path: Paths, rest: readonly unknown[]): Handler {
  const [options, fn] = optionsAndFunction<HandlerOptions, HandlerFunction>(rest);
  return new Handler({ kind, path, methods: ["WEBSOCKET"], options, fn });
}
