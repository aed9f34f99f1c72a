import type { Closure } from "./channel.ts";

/** The socket has closed. A handler may let this pass: it counts as a normal end. */
export class WebSocketDisconnect extends Error implements Closure {
  override name = "WebSocketDisconnect";
  readonly code: number;
  readonly reason: string;

  constructor({ code, reason }: Closure) {
    super(`The WebSocket closed with code ${code}${reason && `: ${reason}`}`);
    this.code = code;
    this.reason = reason;
  }
}

/** Thrown by a handler to close the socket with a code. Before `accept` it refuses with a 403. */
export class WebSocketException extends Error implements Closure {
  override name = "WebSocketException";
  readonly code: number;
  readonly reason: string;

  /** The default code is 1008, "policy violation". */
  constructor(reason = "", { code = 1008, ...options }: { code?: number } & ErrorOptions = {}) {
    super(reason, options);
    this.code = checkCloseCode(code);
    this.reason = reason;
  }
}

/** RFC 6455, section 7.4: the codes that may be sent. */
export function checkCloseCode(code: number): number {
  const isStandard = code >= 1000 && code <= 1014 && ![1004, 1005, 1006].includes(code);
  if (Number.isInteger(code) && (isStandard || (code >= 3000 && code <= 4999))) return code;
  throw new RangeError(`${code} is not a close code. An app's own are from 4000 to 4999.`);
}
