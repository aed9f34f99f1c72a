export type Message = string | Uint8Array;

export interface Closure {
  readonly code: number;
  readonly reason: string;
}

/** An open WebSocket, as a transport offers it to the core. */
export interface Channel {
  /** The next message; once the socket has closed and none is left, how it closed. */
  receive(): Promise<Message | Closure>;
  /** Settles when the message has been handed on. Does nothing on a closed socket. */
  send(message: Message): Promise<void>;
  close(code: number, reason: string): void;
  /** Settles when the socket has closed, from either end. Never rejects. */
  readonly closed: Promise<Closure>;
}
