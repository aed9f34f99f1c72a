import type { Duplex } from "node:stream";
import { WebSocket } from "ws";
import { WsChannel } from "../../../core/server/ws-channel.ts";
import { settlesWithin } from "../../../core/timers.ts";
import type { Closure, Message } from "../../../core/websocket/channel.ts";
import type { SocketPipe } from "./courier.ts";
import type { Flight } from "./flight.ts";
import { patient } from "./patient.ts";

/** A handler that ignores the close is no error, so it is not waited for long. */
const CLOSE_GRACE_MS = 500;
/** A test may send a great deal before it reads the replies, and must not block the handler by that. */
const UNREAD_BYTES = 8_000_000;
const GOING_AWAY: Closure = { code: 1001, reason: "" };
/** The connection ended with no close frame. */
const ABNORMAL = 1006;

/** The client's end of a WebSocket whose handshake is done. */
export function socketPipe(flight: Flight, socket: Duplex, onEnd: () => void): SocketPipe {
  const client = clientOver(socket);
  const channel = new WsChannel(client, UNREAD_BYTES);
  let ended: Promise<void> | undefined;

  async function explained(closure: Closure): Promise<Closure> {
    flight.faults.raise();
    if (closure.code === ABNORMAL && !ended) await flight.failIfServerDied();
    return closure;
  }

  async function receive(): Promise<Message | Closure> {
    const received = await channel.receive();
    if (typeof received === "string") return received;
    return received instanceof Uint8Array ? new Uint8Array(received) : explained(received);
  }

  async function finish({ code, reason }: Closure): Promise<void> {
    onEnd();
    channel.close(code, reason);
    await settlesWithin(CLOSE_GRACE_MS, channel.closed);
    socket.destroy();
    await flight.settle(CLOSE_GRACE_MS);
    flight.leaveEarly();
    flight.land();
  }

  return {
    read: patient(receive),
    async write(message, timeoutMs) {
      const isOpen = client.readyState === client.OPEN;
      const done = isOpen ? channel.send(message).then(() => null) : channel.closed.then(explained);
      return (await settlesWithin(timeoutMs, done)) ? done : undefined;
    },
    async close(closure = GOING_AWAY) {
      if (!ended) await (ended = finish(closure));
    },
  };
}

/** How `ws` itself attaches a socket. Its types leave these parts out. */
interface Attachable extends WebSocket {
  _isServer: boolean;
  setSocket(socket: Duplex, head: Buffer, options: object): void;
}

/**
 * `ws` offers a client only with a handshake of its own, which rewrites the path and goes through
 * whatever has patched `http.request`. So the socket is attached as its server does it.
 */
function clientOver(socket: Duplex): WebSocket {
  const options = { autoPong: true, closeTimeout: 30_000 };
  const client: Attachable = Reflect.construct(WebSocket, [null, undefined, options]);
  client._isServer = false;
  client.setSocket(socket, Buffer.alloc(0), { allowSynchronousEvents: true });
  return client;
}
