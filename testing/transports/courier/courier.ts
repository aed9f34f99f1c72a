import type { App } from "../../../core/app/app.ts";
import type { Awaitable } from "../../../core/awaitable.ts";
import type { HeaderMap } from "../../../core/http/headers.ts";
import type { SessionData } from "../../../core/middleware/sessions/backend.ts";
import type { Closure, Message } from "../../../core/websocket/channel.ts";
import type { LazyJar } from "../../client/cookies.ts";
import type { TestRequest } from "../../client/request.ts";
import type { SessionDataOptions } from "../../session-data.ts";
import type { Insight } from "../transport.ts";

/**
 * Takes a client's requests to a transport, holds every wait to its limit, and rethrows the app's
 * exceptions. A local one gives promises; the one that stands for a worker blocks instead.
 */
export interface Courier {
  /** Where a target behind a real socket is. */
  readonly url: string | undefined;
  /** The target, if it is an App on this thread. */
  readonly app: App | undefined;
  send(request: TestRequest, terms: Terms): Awaitable<Answer>;
  stream(request: TestRequest, terms: Terms): Awaitable<Piped<BodyPipe>>;
  /** Gives a whole answer if the handshake is refused. */
  connect(request: TestRequest, terms: Terms): Awaitable<Piped<SocketPipe> | Answer>;
  getSession(jar: LazyJar, baseUrl: string, options: SessionDataOptions): Awaitable<SessionData>;
  setSession(
    jar: LazyJar,
    baseUrl: string,
    options: SessionDataOptions,
    data: SessionData,
  ): Awaitable<void>;
  close(): Awaitable<void>;
}

export interface Terms {
  readonly timeoutMs: number;
  readonly decompress: boolean;
  readonly signal?: AbortSignal | undefined;
}

export interface Head extends Insight {
  readonly status: number;
  readonly headers: HeaderMap;
  readonly serverError?: unknown;
}

export interface Answer extends Head {
  readonly body: string | Uint8Array;
}

export interface Piped<Pipe> extends Head {
  readonly pipe: Pipe;
}

/** A pipe's waits give `undefined` when their time is up, and lose nothing by it. */
export interface BodyPipe {
  /** A chunk, or `null` at the end. */
  read(timeoutMs: number): Awaitable<Uint8Array | null | undefined>;
  close(): Awaitable<void>;
}

export interface SocketPipe {
  read(timeoutMs: number): Awaitable<Message | Closure | undefined>;
  /** `null` once the message is sent, or how the socket closed. */
  write(message: Message, timeoutMs: number): Awaitable<Closure | null | undefined>;
  close(closure?: Closure): Awaitable<void>;
}
