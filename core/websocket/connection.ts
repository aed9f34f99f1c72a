import { setImmediate } from "node:timers/promises";
import { msgpack } from "../http/body/msgpack-library.ts";
import { Connection, exchangeOf } from "../http/connection.ts";
import { PermissionDeniedException } from "../http/exceptions.ts";
import type { HeadersInput } from "../http/headers.ts";
import { HttpResponse } from "../http/response.ts";
import type { Channel, Closure, Message } from "./channel.ts";
import { checkCloseCode, WebSocketDisconnect } from "./errors.ts";
import { asBytes, asJson, asMsgpack, asText, fitReason } from "./messages.ts";

const NEVER_OPENED: Closure = { code: 1006, reason: "The handshake did not complete" };

/** A write to a socket with room settles at once, so a loop of sends would keep the process to itself. */
const SENDS_PER_TURN = 256;

export interface AcceptOptions {
  /** One of `socket.subprotocols`. */
  subprotocol?: string | undefined;
  headers?: HeadersInput;
}

/**
 * The server's end of a WebSocket. Once it has closed, receiving and sending throw
 * `WebSocketDisconnect`, and iterating ends. A subclass can be given as `websocketClass`.
 */
export class WebSocketConnection extends Connection implements AsyncIterable<string | Uint8Array> {
  readonly scope = "websocket";

  #accepted: Promise<Channel> | undefined;
  #disconnect: WebSocketDisconnect | undefined;
  #sends = 0;

  /** The subprotocols that the client offers, in its order of preference. */
  get subprotocols(): string[] {
    return this.headers.get("sec-websocket-protocol")?.match(/[^\s,]+/g) ?? [];
  }

  /** Whether either end has closed the socket. A broadcast should skip those that are. */
  get closed(): boolean {
    return this.#disconnect !== undefined;
  }

  /** Completes the handshake. A handler that ends without calling it refuses with a 403. */
  async accept({ subprotocol, headers }: AcceptOptions = {}): Promise<void> {
    const { accept } = exchangeOf(this);
    if (!accept || this.#accepted)
      throw new TypeError("Only the handler can accept, and only once");
    if (subprotocol !== undefined && !this.subprotocols.includes(subprotocol)) {
      throw new TypeError(`The client did not offer the subprotocol "${subprotocol}"`);
    }
    const response = new HttpResponse(undefined, { status: 101, headers });
    response.headers.merge({ "sec-websocket-protocol": subprotocol });
    this.#accepted = accept(response);
    const channel = await this.#accepted.catch(() => Promise.reject(this.#end(NEVER_OPENED)));
    void channel.closed.then((closure) => this.#end(closure));
  }

  /** The next message: a string for a text frame, bytes for a binary one. */
  async receive(): Promise<string | Uint8Array> {
    const received = await (await this.#channel()).receive();
    if (typeof received === "string" || received instanceof Uint8Array) return received;
    throw this.#end(received);
  }

  async receiveText(): Promise<string> {
    return asText(await this.receive());
  }

  async receiveBytes(): Promise<Uint8Array> {
    return asBytes(await this.receive());
  }

  async receiveJson(): Promise<unknown> {
    return asJson(await this.receive(), exchangeOf(this).limit("maxNesting"));
  }

  async receiveMsgpack(): Promise<unknown> {
    return asMsgpack(await this.receive(), exchangeOf(this).limit("maxNesting"));
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<string | Uint8Array, void> {
    try {
      for (;;) yield await this.receive();
    } catch (error) {
      if (!(error instanceof WebSocketDisconnect)) throw error;
    }
  }

  sendText(text: string): Promise<void> {
    return this.#send(text);
  }

  sendBytes(bytes: Uint8Array): Promise<void> {
    return this.#send(bytes);
  }

  /** Sends a text frame, through the route's `returnDto` if it has one. */
  sendJson(value: unknown): Promise<void> {
    return this.#send(this.#output().encodeJson(value));
  }

  sendMsgpack(value: unknown): Promise<void> {
    return this.#send(msgpack().encode(this.#output().encode(value)));
  }

  /** Before `accept`, this refuses the handshake by throwing a 403. */
  async close(code = 1000, reason = ""): Promise<void> {
    checkCloseCode(code);
    if (!this.#accepted) throw new PermissionDeniedException(reason || undefined);
    this.#end({ code, reason });
    (await this.#accepted).close(code, fitReason(reason));
  }

  #end(closure: Closure): WebSocketDisconnect {
    return (this.#disconnect ??= new WebSocketDisconnect(closure));
  }

  #send(message: Message): Promise<void> {
    // Asked now, so that a `close()` on the next line does not overtake this message.
    const disconnect = this.#disconnect;
    const sent = this.#channel().then(async (channel) => {
      if (disconnect) throw disconnect;
      await channel.send(message);
      if (++this.#sends % SENDS_PER_TURN === 0) await setImmediate();
    });
    // A broadcast often does not await its sends, and a client's leaving must not end the process.
    sent.catch(() => {});
    return sent;
  }

  #channel(): Promise<Channel> {
    if (!this.#accepted) throw new TypeError("Call `await socket.accept()` first");
    return this.#accepted;
  }

  #output() {
    const { route } = exchangeOf(this);
    if (!route) throw new TypeError("This socket has no route");
    return route.output;
  }
}

/** Whether `error` says just that this socket closed. Another socket's closing is a real error. */
export function isOwnDisconnect(error: unknown, socket: WebSocketConnection): boolean {
  return error instanceof WebSocketDisconnect && socket.closed;
}
