import type { Incoming } from "../../core/http/exchange.ts";
import type { HeaderMap } from "../../core/http/headers.ts";
import type { Trace } from "../../testing/trace/trace.ts";
import { LONGEST_PREVIEW } from "../snapshot/preview.ts";
import type { RequestSummary } from "./subject.ts";

/** Of each kind, so that a busy server does not push out what was sent by hand. */
const KEPT = 200;

/** The beginning of a body. */
export class Tape {
  /** Why it is missing or incomplete. */
  note: string | undefined;
  readonly #chunks: Buffer[] = [];
  #size = 0;

  /** One byte more than a preview shows is kept, so that a preview can tell that it is cut. */
  add(chunk: string | Uint8Array): void {
    if (this.isFull) return;
    const room = LONGEST_PREVIEW + 1 - this.#size;
    const kept = Buffer.from(
      typeof chunk === "string" ? chunk.slice(0, room) : chunk.subarray(0, room),
    );
    this.#chunks.push(kept);
    this.#size += kept.length;
  }

  get isFull(): boolean {
    return this.#size > LONGEST_PREVIEW;
  }

  get bytes(): Buffer {
    return Buffer.concat(this.#chunks);
  }
}

/** One request as it really was. Secrets are masked only on the way out. */
export interface PastRequest extends Pick<RequestSummary, "id" | "at" | "from" | "method" | "url"> {
  readonly headers: readonly [string, string][];
  readonly body: Tape;
  readonly responseBody: Tape;
  response?: { readonly status: number; readonly headers: HeaderMap };
  /** The text that it was sent from. */
  draft?: string;
  /** The path of the route that it matched. */
  routePath?: string | undefined;
  trace?: Trace | undefined;
  error?: string;
  durationMs?: number;
}

export class History {
  readonly #kept = { inspector: [] as PastRequest[], client: [] as PastRequest[] };
  #lastId = 0;

  begin(from: PastRequest["from"], { method, target, headers }: Incoming): PastRequest {
    const request = {
      id: ++this.#lastId,
      at: Date.now(),
      from,
      method,
      url: target,
      headers: [...headers],
      body: new Tape(),
      responseBody: new Tape(),
    };
    if (this.#kept[from].push(request) > KEPT) this.#kept[from].shift();
    return request;
  }

  /** Newest first. */
  all(): PastRequest[] {
    return [...this.#kept.inspector, ...this.#kept.client].sort((a, b) => b.id - a.id);
  }

  find(id: number): PastRequest | undefined {
    return this.all().find((request) => request.id === id);
  }
}
