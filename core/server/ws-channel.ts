import type { RawData, WebSocket } from "ws";
import type { Channel, Closure, Message } from "../websocket/channel.ts";

/** With this much unread, the socket stops reading, and the sender feels it. */
const HIGH_WATER_MARK = { messages: 16, bytes: 1_000_000 };
/** About what holding a message costs besides its bytes. */
const MESSAGE_OVERHEAD = 1024;

/** A `ws` socket, pulled from instead of pushing. */
export class WsChannel implements Channel {
  readonly closed: Promise<Closure>;

  readonly #socket: WebSocket;
  readonly #unread: Message[] = [];
  readonly #readers: ((received: Message | Closure) => void)[] = [];
  readonly #allowance: number;
  #held = 0;
  #closure: Closure | undefined;

  /** Unread messages that take less than `allowance` bytes do not stop the reading, however many. */
  constructor(socket: WebSocket, allowance = 0) {
    this.#allowance = allowance;
    this.#socket = socket;
    socket.on("message", (data, isBinary) => this.#arrive(toMessage(data, isBinary)));
    // `ws` closes with the fitting code after a protocol error, and that is what the reader gets.
    socket.on("error", () => {});
    this.closed = new Promise((resolve) => {
      socket.once("close", (code, reason) => {
        const closure = (this.#closure = { code, reason: reason.toString() });
        for (const reader of this.#readers.splice(0)) reader(closure);
        resolve(closure);
      });
    });
  }

  receive(): Promise<Message | Closure> {
    const message = this.#unread.shift();
    if (message !== undefined) this.#held -= message.length + MESSAGE_OVERHEAD;
    const next = message ?? this.#closure;
    if (this.#unread.length === 0) this.#socket.resume();
    return new Promise((resolve) =>
      next === undefined ? this.#readers.push(resolve) : resolve(next),
    );
  }

  send(message: Message): Promise<void> {
    return new Promise((resolve) => {
      // A failed write means that the socket is closing: a loop of sends must wait and see that.
      this.#socket.send(message, (error) =>
        error ? void this.closed.then(() => resolve()) : resolve(),
      );
    });
  }

  close(code: number, reason: string): void {
    this.#socket.close(code, reason);
    // The other end's close frame may be behind unread messages.
    this.#socket.resume();
  }

  #arrive(message: Message): void {
    const reader = this.#readers.shift();
    if (reader) return reader(message);
    this.#unread.push(message);
    this.#held += message.length + MESSAGE_OVERHEAD;
    const isOpen = this.#socket.readyState === this.#socket.OPEN;
    const isHigh =
      this.#unread.length >= HIGH_WATER_MARK.messages || this.#held >= HIGH_WATER_MARK.bytes;
    if (isOpen && isHigh && this.#held >= this.#allowance) this.#socket.pause();
  }
}

function toMessage(data: RawData, isBinary: boolean): Message {
  // With the default `binaryType`, every message is one Buffer.
  const bytes = data as Buffer;
  return isBinary ? new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length) : bytes.toString();
}
