import { inspect } from "node:util";
import type { Closure, Message } from "../../core/websocket/channel.ts";
import { checkCloseCode, WebSocketDisconnect } from "../../core/websocket/errors.ts";
import { fitReason } from "../../core/websocket/messages.ts";
import type { SocketPipe } from "../transports/courier/courier.ts";
import { countdown } from "./countdown.ts";
import { TestClientError, timedOut } from "./errors.ts";
import { Feed, type Opening } from "./feed.ts";
import { toJson } from "./fields.ts";
import { fromMsgpack, toMsgpack } from "./msgpack.ts";
import type { WaitOptions } from "./options.ts";
import { type Mode, type Paced, type Steps, wait } from "./pace.ts";
import type { Parsed } from "./response.ts";

/**
 * The client's end of a WebSocket. Once it has closed, receiving and sending throw
 * `WebSocketDisconnect`, and iterating ends. After a timeout it can still be used.
 */
export class WebSocketSession<M extends Mode = "async"> extends Feed<M, Message> {
  /** The one that the server chose. */
  readonly subprotocol: string | undefined;

  readonly #pipe: SocketPipe;
  readonly #label: string;

  constructor(opening: Opening<M>, pipe: SocketPipe) {
    super(opening);
    this.subprotocol = opening.headers.get("sec-websocket-protocol") ?? undefined;
    this.#pipe = pipe;
    this.#label = opening.request.url.replace(/^http/, "ws");
  }

  /** The next message: a string for a text frame, bytes for a binary one. */
  receive(options?: WaitOptions): Paced<M, string | Uint8Array> {
    return this.#receive(options, "a message", (message) => message);
  }

  receiveText(options?: WaitOptions): Paced<M, string> {
    return this.#receive(options, "text", (it) => (typeof it === "string" ? it : undefined));
  }

  receiveBytes(options?: WaitOptions): Paced<M, Uint8Array> {
    return this.#receive(options, "bytes", (it) => (typeof it === "string" ? undefined : it));
  }

  /** From either kind of frame. */
  receiveJson<T = Parsed>(options?: WaitOptions): Paced<M, T> {
    return this.#receive<T>(options, "JSON", (it) => JSON.parse(Buffer.from(it).toString()));
  }

  receiveMsgpack<T = Parsed>(options?: WaitOptions): Paced<M, T> {
    return this.#receive(options, "MessagePack", (it) =>
      typeof it === "string" ? undefined : (fromMsgpack(it) as T),
    );
  }

  sendText(text: string): Paced<M, void> {
    return this.run(this.#send(text));
  }

  sendBytes(bytes: Uint8Array): Paced<M, void> {
    return this.run(this.#send(bytes));
  }

  /** As a text frame. */
  sendJson(value: unknown): Paced<M, void> {
    return this.sendText(toJson(value));
  }

  sendMsgpack(value: unknown): Paced<M, void> {
    return this.sendBytes(toMsgpack(value));
  }

  /** Waits for the server to close the socket, passing over any messages before that. */
  waitForClose(options?: WaitOptions): Paced<M, Closure> {
    return this.run(this.#closure(this.limit(options)));
  }

  /** Closes the socket, and gives the handler a moment to end. */
  close(code = 1000, reason = ""): Paced<M, void> {
    return this.run(this.end(code, reason));
  }

  protected *next(timeoutMs: number): Steps<Message | undefined> {
    const received = yield* this.#read(timeoutMs);
    return isMessage(received) ? received : undefined;
  }

  protected *end(code = 1000, reason = ""): Steps<void> {
    yield* wait(this.#pipe.close({ code: checkCloseCode(code), reason: fitReason(reason) }));
  }

  #receive<T>(options: WaitOptions | undefined, kind: string, decode: Decoder<T>): Paced<M, T> {
    return this.run(this.#decoded(this.limit(options), kind, decode));
  }

  *#decoded<T>(timeoutMs: number, kind: string, decode: Decoder<T>): Steps<T> {
    const received = yield* this.#read(timeoutMs);
    if (!isMessage(received)) throw new WebSocketDisconnect(received);
    let cause;
    try {
      const value = decode(received);
      if (value !== undefined) return value;
    } catch (error) {
      cause = error;
    }
    const shown = inspect(received, { maxStringLength: 200, maxArrayLength: 20 });
    throw new TestClientError(`Expected ${kind} from ${this.#label}, but got ${shown}`, { cause });
  }

  *#read(timeoutMs: number): Steps<Message | Closure> {
    const received = yield* wait(this.#pipe.read(timeoutMs));
    if (received !== undefined) return received;
    throw timedOut(timeoutMs, `a message from ${this.#label}`);
  }

  *#closure(timeoutMs: number): Steps<Closure> {
    const left = countdown(timeoutMs);
    do {
      const received = yield* wait(this.#pipe.read(left()));
      if (received === undefined) break;
      if (!isMessage(received)) return received;
    } while (left() > 0);
    throw timedOut(timeoutMs, `${this.#label} to close`);
  }

  *#send(message: Message): Steps<void> {
    if (!isMessage(message)) throw new TypeError("A message is text or bytes. Try sendJson.");
    const outcome = yield* wait(this.#pipe.write(message, this.limit()));
    if (outcome === undefined) throw timedOut(this.limit(), `${this.#label} to take a message`);
    if (outcome !== null) throw new WebSocketDisconnect(outcome);
  }
}

/** Gives `undefined`, or throws, for a message of the wrong kind. */
type Decoder<T> = (message: Message) => T | undefined;

function isMessage(received: Message | Closure): received is Message {
  return typeof received === "string" || received instanceof Uint8Array;
}
