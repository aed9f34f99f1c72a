import { HeaderMap } from "./headers.ts";
import {
  checkReplyOptions,
  Reply,
  type ReplyOptions,
  Streamed,
  type StreamSource,
} from "./reply.ts";

export const EVENT_STREAM = "text/event-stream";

/** One server-sent event. `data` that is not a string is sent as JSON, cut down by `returns`. */
export interface ServerSentEvent {
  data?: unknown;
  event?: string;
  id?: string | number;
  /** How long the client should wait before it reconnects. */
  retryMs?: number;
  /** Clients ignore it; it keeps an idle connection open. */
  comment?: string;
}

/** Streams server-sent events. A string stands for an event with just that data. */
export function sse(
  events: StreamSource<ServerSentEvent | string>,
  options: Omit<ReplyOptions, "mediaType"> = {},
): Reply<Streamed> {
  checkReplyOptions(options);
  // `x-accel-buffering` keeps nginx from holding events back.
  const headers = new HeaderMap({ "cache-control": "no-cache", "x-accel-buffering": "no" });
  if (options.headers) headers.merge(options.headers);
  const content = new Streamed(events, formatEvent);
  return new Reply(content, { status: 200, ...options, headers, mediaType: EVENT_STREAM });
}

function formatEvent(item: unknown, toJson: (value: unknown) => string): string {
  const given = typeof item === "object" && item !== null ? item : { data: item };
  const { data, event, id, retryMs, comment, ...unknown }: ServerSentEvent = given;
  const [stray] = Object.keys(unknown);
  if (stray !== undefined) {
    throw new TypeError(`An event has no field "${stray}". To send an object, yield { data }.`);
  }
  let text = comment === undefined ? "" : lines("", comment);
  if (event !== undefined) text += line("event", event);
  if (id !== undefined) text += line("id", String(id));
  if (retryMs !== undefined) text += line("retry", milliseconds(retryMs));
  if (data !== undefined) text += lines("data", typeof data === "string" ? data : toJson(data));
  // A browser dispatches no event that lacks this field.
  else if (event !== undefined) text += line("data", "");
  return `${text}\n`;
}

/** A client ignores anything but digits. */
function milliseconds(value: number): string {
  const text = String(Math.round(value));
  if (/^\d+$/.test(text)) return text;
  throw new TypeError(`An event's "retryMs" must be a number from 0, not ${value}`);
}

function lines(field: string, value: string): string {
  return value
    .split(/\r\n|\r|\n/)
    .map((part) => `${field}: ${part}\n`)
    .join("");
}

/** A line break here would start a field of the sender's choosing. */
function line(field: string, value: string): string {
  if (/[\r\n]/.test(value) || value.includes("\0")) {
    throw new TypeError(`An event's "${field}" cannot hold a line break or NUL`);
  }
  return `${field}: ${value}\n`;
}
