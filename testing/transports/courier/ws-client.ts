import type { ClientRequest } from "node:http";
import type { Duplex } from "node:stream";
import { WebSocket } from "ws";
import { proofOf } from "../../client/handshake.ts";

/**
 * A `ws` client on a socket whose handshake is done. `ws` insists on a handshake of its own, which
 * would rewrite the path and show up in a test's mocks. So that one is answered here, and never sent.
 */
export function clientOver(socket: Duplex): WebSocket {
  const options = {
    perMessageDeflate: false,
    // Node waits for a callback when it is given no socket.
    createConnection: () => undefined,
    finishRequest(request: ClientRequest) {
      const proof = proofOf(String(request.getHeader("sec-websocket-key")));
      const headers = { upgrade: "websocket", "sec-websocket-accept": proof };
      request.emit("upgrade", { headers }, socket, Buffer.alloc(0));
    },
  };
  return new WebSocket("ws://127.0.0.1:0", options);
}
