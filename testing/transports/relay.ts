import { createServer, type Server, type ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import { incomingOf } from "../../core/server/node-exchange.ts";
import { occasionalTurn } from "../client/pace.ts";
import type { Transport } from "./transport.ts";

/** An HTTP server that hands each request to a transport. The app's errors are logged. */
export function relayServer(transport: Transport): Server {
  return createServer((_, response) => {
    relay(transport, response).catch(() => response.destroy());
  });
}

async function relay(transport: Transport, response: ServerResponse): Promise<void> {
  const call = transport.send(incomingOf(response.req), () => true);
  response.once("close", () => response.writableFinished || call.abort());
  const { status, headers, body } = await call.response;
  await occasionalTurn();
  response.writeHead(status, headers.toJSON());
  if (body === undefined || typeof body === "string" || body instanceof Uint8Array) {
    response.end(typeof body === "string" ? Buffer.from(body) : body);
  } else {
    // Unlike `flushHeaders`, this sends the head as Latin-1.
    response.write(Buffer.alloc(0));
    await pipeline(paced(body), response);
  }
  // The rest of a body that the app did not read would stall the connection.
  response.req.resume();
}

/** Over an in-memory socket, an endless body would otherwise keep every timer from firing. */
async function* paced(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  for await (const chunk of chunks) {
    yield chunk;
    await occasionalTurn();
  }
}
