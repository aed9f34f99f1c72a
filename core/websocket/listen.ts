import { isGenerator, Resources } from "../di/resources.ts";
import type { Failure } from "../http/body-stream.ts";
import { exchangeOf } from "../http/connection.ts";
import { limitOf } from "../http/limits.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import type { Message } from "./channel.ts";
import { isOwnDisconnect, type WebSocketConnection } from "./connection.ts";
import { WebSocketException } from "./errors.ts";
import type { ListenerHooks, WebSocketMode } from "./handlers.ts";
import { asBytes, asJson, asText, INVALID_PAYLOAD } from "./messages.ts";

interface Args {
  readonly socket: WebSocketConnection;
}

type Options = ListenerHooks<Args> & { receiveMode?: WebSocketMode };

function optionsOf(route: ResolvedRoute): Options {
  return route.handler.options as Options;
}

/** Drives a listener's socket: accepts it, runs the hooks, and answers each message in turn. */
export async function listen(route: ResolvedRoute, args: Args): Promise<void> {
  const options = optionsOf(route);
  const { socket } = args;
  await (options.accept ? options.accept(args) : socket.accept());
  // An `accept` hook refuses by not accepting.
  if (!exchangeOf(socket).channel) return;

  const lifespans = new Resources();
  let failure: Failure;
  try {
    const own = options.connectionLifespan?.(args);
    if (isGenerator(own)) await lifespans.enter("connectionLifespan", own);
    else if (own !== undefined) throw new TypeError("connectionLifespan must be a generator");
    await lifespans.enter("the listener's hooks", hooks(options, args));
    for await (const message of socket) await answer(route, args, message);
  } catch (error) {
    if (!isOwnDisconnect(error, socket)) failure = { error };
  }
  const report = (error: unknown) => exchangeOf(socket).report({ error, handled: false });
  const standing = await lifespans.close(failure, report);
  if (standing) throw standing.error;
}

async function* hooks(options: Options, args: Args): AsyncGenerator<void, void, undefined> {
  try {
    await options.onAccept?.(args);
    yield;
  } finally {
    await options.onDisconnect?.(args);
  }
}

async function answer(route: ResolvedRoute, args: Args, message: Message): Promise<void> {
  const { receiveMode = "text", sendMode = "text" } = optionsOf(route);
  const frame = receiveMode === "text" ? asText(message) : asBytes(message);
  const result = await route.handler.fn({ ...args, data: await decode(route, frame) } as never);
  if (result === undefined) return;

  const { socket } = args;
  if (result instanceof Uint8Array) return socket.sendBytes(result);
  const text = typeof result === "string" ? result : route.output.encodeJson(result);
  return sendMode === "text" ? socket.sendText(text) : socket.sendBytes(Buffer.from(text));
}

async function decode({ body, settings }: ResolvedRoute, frame: Message): Promise<unknown> {
  if (!body) return frame;
  const decoded = await body.decode(asJson(frame, limitOf(settings, "maxNesting")));
  if (decoded.ok) return decoded.value;
  const reason = decoded.problems.map(({ key, message }) => `${key}: ${message}`).join("; ");
  throw new WebSocketException(reason, { code: INVALID_PAYLOAD });
}
