import type { Duplex } from "node:stream";
import { WsChannel } from "../../../core/server/ws-channel.ts";
import { settlesWithin } from "../../../core/timers.ts";
import type { Closure, Message } from "../../../core/websocket/channel.ts";
import type { SocketPipe } from "./courier.ts";
import type { Flight } from "./flight.ts";
import { PatientReader } from "./patient.ts";
import { clientOver } from "./ws-client.ts";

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
  const reader = new PatientReader(receive);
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
    await reader.raiseUnseen();
  }

  return {
    read: (timeoutMs) => reader.read(timeoutMs),
    async write(message, timeoutMs) {
      const isOpen = client.readyState === client.OPEN;
      const done = isOpen ? channel.send(message).then(() => null) : channel.closed.then(explained);
      return (await settlesWithin(timeoutMs, done)) ? done : undefined;
    },
    async close(closure = GOING_AWAY) {
      if (!ended) await (ended = flight.closing(finish(closure)));
    },
  };
}
