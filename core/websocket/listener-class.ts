// oxlint-disable typescript/no-unsafe-declaration-merging -- every merged member is optional
import { ConfigurationError } from "../configuration-error.ts";
import type { DataDeclaration } from "../dto/dto-data.ts";
import type { Arguments, Needs } from "../handlers/arguments.ts";
import { type Handler, HANDLER_OPTION_NAMES, type Paths } from "../handlers/handler.ts";
import { optionsOfInstance } from "../options.ts";
import type { LayerOptions } from "../routing/layer-options.ts";
import type { Schema } from "../schema/schema.ts";
import type { WebSocketConnection } from "./connection.ts";
import {
  type ListenerHooks,
  type Received,
  socketHandler,
  type WebSocketMode,
} from "./handlers.ts";

type Field<Listener, Name extends keyof Listener, Otherwise> = undefined extends Listener[Name]
  ? Otherwise
  : Listener[Name];

/** The argument of a listener class's methods, from its fields: `ListenerArguments<Chat>`. */
export type ListenerArguments<Listener extends Fields> = Arguments<
  Readonly<Record<string, unknown>>,
  Needs<
    Field<Listener, "params", {}>,
    Field<Listener, "query", {}>,
    Field<Listener, "headers", {}>,
    Field<Listener, "cookies", {}>,
    Field<Listener, "inject", {}>
  >,
  {
    socket: WebSocketConnection;
    /** Only in `onReceive`. */
    data: Received<Field<Listener, "data", undefined>, Field<Listener, "receiveMode", "text">>;
  }
>;

interface Fields extends Needs {
  data?: DataDeclaration;
  receiveMode?: WebSocketMode;
}

export interface WebSocketListener
  extends Omit<LayerOptions, keyof Needs>, Fields, ListenerHooks<never> {
  path?: Paths;
  name?: string;
  returns?: Schema;
}

/**
 * `websocketListener` as a class: its options are fields and its hooks are methods. One instance
 * serves every connection, so keep what belongs to one in `socket.state`.
 */
export abstract class WebSocketListener {
  abstract onReceive(args: never): unknown;
}

const handlers = new WeakMap<WebSocketListener, Handler>();

/** One handler for each instance, so that a named listener can sit in several routers. */
export function listenerHandler(listener: WebSocketListener): Handler {
  if (typeof listener.onReceive !== "function") {
    throw new ConfigurationError(`${listener.constructor.name} needs an onReceive method.`);
  }
  const handler =
    handlers.get(listener) ??
    socketHandler("websocketListener", listener.path ?? "/", [
      optionsOfInstance(listener, HANDLER_OPTION_NAMES.websocketListener),
      listener.onReceive.bind(listener),
    ]);
  handlers.set(listener, handler);
  return handler;
}
