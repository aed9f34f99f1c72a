import type { IncomingMessage } from "node:http";
import { Gathering } from "../http/body/bytes.ts";
import type { ArrivingBody } from "../http/request-body.ts";
import { after } from "../timers.ts";

/** How long a client may go on sending a body that has been answered already. */
const LINGER_MS = 5000;

/**
 * A fast path. A short body mostly comes in one packet with its head, and Node has buffered it one
 * tick later. `proceed` then gets it whole, and the route has nothing to wait for.
 */
export function withBufferedBody(
  request: IncomingMessage,
  proceed: (body?: Uint8Array) => void,
): void {
  const length = Number(request.headers["content-length"] ?? 0);
  if (length === 0) return proceed();
  process.nextTick(() => proceed(request.readableLength === length ? request.read() : undefined));
}

/** The body of a `node:http` request. */
export class NodeBody implements ArrivingBody {
  readonly #request: IncomingMessage;
  #invitation: (() => void) | undefined;

  /** `invitation` tells a client that waits with `Expect: 100-continue` to go ahead. */
  constructor(request: IncomingMessage, invitation?: () => void) {
    this.#request = request;
    this.#invitation = invitation;
  }

  /** Put off until the body is wanted, so that a refused one is never sent. */
  invite(): void {
    this.#invitation?.();
    this.#invitation = undefined;
  }

  /** Stopping early must not destroy the socket: a 413 has still to go out on it. */
  [Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    this.invite();
    return this.#request.iterator({ destroyOnReturn: false });
  }

  /** A fast path: listening costs a fraction of what Node's stream iterator does. */
  upTo(limit: number): Promise<Uint8Array | undefined> {
    const request = this.#request;
    this.invite();
    return new Promise((resolve, reject) => {
      if (request.destroyed) return reject(request.errored);
      const gathering = new Gathering();
      let size = 0;
      request.on("data", function take(chunk: Buffer) {
        size += chunk.length;
        if (size <= limit) return gathering.add(chunk);
        request.off("data", take).pause();
        resolve(undefined);
      });
      request.on("end", () => resolve(size <= limit ? gathering.whole() : undefined));
      request.on("error", reject);
    });
  }
}

/**
 * Discards the unread rest of a body. Closing at once could cost the client the response, and not
 * reading would stall the connection; but a client that never stops is cut off.
 */
export function discardRest(request: IncomingMessage): void {
  const { socket } = request;
  const cancel = after(LINGER_MS, () => socket.destroy());
  // After a connection's last response Node would close both ways. For now, only stop writing
  // (RFC 9112, section 9.6).
  socket.destroySoon = () => void socket.end();
  const done = () => {
    cancel();
    socket.off("close", done);
    Reflect.deleteProperty(socket, "destroySoon");
    if (socket.writableEnded && !socket.destroyed) socket.destroySoon();
  };
  socket.once("close", done);
  request.once("end", done).resume();
}
