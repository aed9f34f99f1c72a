import type { RequestListener, ServerResponse } from "node:http";
import { makeItem } from "../work.ts";

function send(response: ServerResponse, status: number, value: unknown): void {
  const body = JSON.stringify(value);
  const headers = { "content-type": "application/json", "content-length": Buffer.byteLength(body) };
  response.writeHead(status, headers).end(body);
}

/** The ceiling: `node:http` with no router and no validation. */
export const listener: RequestListener = (request, response) => {
  if (request.method === "GET") {
    const [, id, limit] = /^\/items\/(\d+)\?limit=(\d+)$/.exec(request.url ?? "") ?? [];
    return send(response, 200, makeItem(Number(id), Number(limit)));
  }
  const chunks: Buffer[] = [];
  request.on("data", (chunk: Buffer) => chunks.push(chunk));
  request.on("end", () => send(response, 201, JSON.parse(Buffer.concat(chunks).toString())));
};
