import { IncomingMessage, type Server, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { WebSocketServer } from "ws";
import type { App } from "../app/app.ts";
import type { RunningApp } from "../app/running-app.ts";
import type { HeaderMap } from "../http/headers.ts";
import type { Channel } from "../websocket/channel.ts";
import { NodeExchange } from "./node-exchange.ts";
import { WsChannel } from "./ws-channel.ts";

/**
 * Once a server listens for upgrades, Node hands it every request with an `Upgrade` header. Some
 * clients offer `h2c` on each plain request; this keeps those ordinary, body and all.
 */
export class UpgradeAwareMessage extends IncomingMessage {
  declare private wantsUpgrade: boolean;

  get upgrade(): boolean {
    return this.wantsUpgrade && this.headers.upgrade?.toLowerCase() === "websocket";
  }

  set upgrade(wanted: boolean) {
    this.wantsUpgrade = wanted;
  }
}

export function acceptWebSockets(server: Server, app: App, running: RunningApp): void {
  server.on("upgrade", (request: IncomingMessage, socket: Socket, head: Buffer) => {
    void running.respond(new HandshakeExchange(app, { request, socket, head }));
  });
}

export interface Handshake {
  readonly request: IncomingMessage;
  readonly socket: Socket;
  readonly head: Buffer;
}

/** A WebSocket handshake: refused with an ordinary response, or completed by `ws`. */
export class HandshakeExchange extends NodeExchange {
  readonly #handshake: Handshake;
  readonly #response: ServerResponse;

  constructor(app: App, handshake: Handshake) {
    const { request, socket } = handshake;
    const response = new ServerResponse(request);
    super(app, response, () => true);
    this.#handshake = handshake;
    this.#response = response;
    // Node has let go of this socket, so its errors and its end are ours to handle.
    socket.on("error", () => socket.destroy());
    response.assignSocket(socket);
    this.abortIfClientLeaves();
    response.once("finish", () => socket.destroySoon());
  }

  override upgrade(headers: HeaderMap): Channel | undefined {
    const { request, socket, head } = this.#handshake;
    this.#response.detachSocket(socket);
    const subprotocol = headers.get("sec-websocket-protocol");
    headers.delete("sec-websocket-protocol");
    const upgrader = new WebSocketServer({
      noServer: true,
      clientTracking: false,
      // To `ws`, 0 means no limit, and a limit is a 32-bit integer.
      maxPayload: Math.min(Math.max(this.limit("maxMessageSize"), 1), 2 ** 31 - 1),
      handleProtocols: () => subprotocol ?? false,
    });
    upgrader.on("headers", (lines) => lines.push(...[...headers].map((pair) => pair.join(": "))));

    // With no `verifyClient`, `ws` calls back at once, or answers a malformed handshake itself.
    let channel: Channel | undefined;
    upgrader.handleUpgrade(request, socket, head, (opened) => (channel = new WsChannel(opened)));
    return channel;
  }
}
