import { subscribe } from "node:diagnostics_channel";
import { once } from "node:events";
import type { ClientRequest } from "node:http";
import type { Socket } from "node:net";
import { settlesWithin } from "../../core/timers.ts";

/** A destroyed socket closes within a turn of the event loop, so this is only a backstop. */
const CLOSE_MS = 1000;

/** Each open connection of `fetch` and `node:http`, and how to tell that its last request is over. */
const connections = new Map<Socket, () => boolean>();

function note(socket: Socket, isIdle: () => boolean): void {
  if (socket.destroyed) return;
  if (!connections.has(socket)) socket.once("close", () => connections.delete(socket));
  connections.set(socket, isIdle);
}

subscribe("undici:client:sendHeaders", (message) => {
  const { socket, request } = message as { socket: Socket; request: { completed: boolean } };
  note(socket, () => request.completed);
});

subscribe("http.client.response.finish", (message) => {
  const { request } = message as { request: ClientRequest };
  // Node marks a request as destroyed when it hands the socket back to the agent.
  if (request.socket) note(request.socket, () => request.destroyed);
});

/**
 * msw 3 sees a call only when it connects, so one over a connection that a pool kept from earlier
 * would get out. Call this once msw listens: it closes those connections, and `fetch` waits until they
 * have gone, since msw does not recognise a call that undici had to queue. Gives the way to undo it.
 */
export function closeIdleConnections(): () => void {
  const idle = [...connections].flatMap(([socket, isIdle]) => (isIdle() ? socket : []));
  if (idle.length === 0) return () => {};
  // Listen first: a socket that msw made may emit "close" within `destroy`.
  const closes = Promise.allSettled(idle.map((socket) => once(socket, "close")));
  for (const socket of idle) socket.destroy();
  const gone = settlesWithin(CLOSE_MS, closes);
  const mocked = globalThis.fetch;
  let isOver = false;
  const waiting: typeof fetch = async (...args) => {
    const isEarly = !isOver;
    await gone;
    if (isEarly && isOver) throw new TypeError("The mocks were closed before this call was made");
    return mocked(...args);
  };
  globalThis.fetch = waiting;
  return () => {
    isOver = true;
    if (globalThis.fetch === waiting) globalThis.fetch = mocked;
  };
}
