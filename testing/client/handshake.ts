import { createHash, randomBytes } from "node:crypto";
import type { HeaderMap } from "../../core/http/headers.ts";
import { ConnectionError } from "./errors.ts";
import { labelOf, type TestRequest } from "./request.ts";

/** RFC 6455, section 1.3. */
const GUID = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";

export function addHandshake(
  request: TestRequest,
  subprotocols: readonly string[] = [],
): TestRequest {
  request.headers.merge({
    connection: "Upgrade",
    upgrade: "websocket",
    "sec-websocket-version": 13,
    "sec-websocket-key": randomBytes(16).toString("base64"),
    "sec-websocket-protocol": [subprotocols].flat().join(", ") || undefined,
  });
  return request;
}

/** The `Sec-WebSocket-Accept` for a key. */
export function proofOf(key: string): string {
  return createHash("sha1").update(`${key}${GUID}`).digest("base64");
}

/** Fails a 101 that a browser would fail (RFC 6455, section 4.1). */
export function checkHandshake(request: TestRequest, answer: HeaderMap): void {
  const key = request.headers.get("sec-websocket-key");
  if (answer.get("sec-websocket-accept") !== proofOf(key ?? "")) {
    throw new ConnectionError(`${labelOf(request)} gave a 101 with a wrong Sec-WebSocket-Accept`);
  }
  if (answer.get("upgrade")?.toLowerCase() !== "websocket") {
    throw new ConnectionError(`${labelOf(request)} gave a 101 with no "Upgrade: websocket"`);
  }
  const extension = answer.get("sec-websocket-extensions");
  if (extension) {
    throw new ConnectionError(
      `${labelOf(request)} chose "${extension}", but the client has no extensions`,
    );
  }
  const chosen = answer.get("sec-websocket-protocol");
  const offered = request.headers.get("sec-websocket-protocol")?.split(/\s*,\s*/);
  if (chosen !== null && !offered?.includes(chosen)) {
    throw new ConnectionError(`${labelOf(request)} chose "${chosen}", which was not offered`);
  }
}
