import { brotliDecompressSync, constants, unzipSync } from "node:zlib";
import { Masker } from "../../core/middleware/logging/masking.ts";
import { looksSecret } from "../../core/secret-names.ts";
import { curlFor, secretNamed } from "../../testing/fuzz/wire/curl.ts";
import { type FuzzRequest, pathOf } from "../../testing/fuzz/wire/request.ts";
import type { Trace } from "../../testing/trace/trace.ts";
import { MASK, maskData, maskText } from "../secrets.ts";
import { previewOf, textIn } from "../snapshot/preview.ts";
import type { PastRequest, Tape } from "./history.ts";
import type { Message, RequestDetail, RequestSummary } from "./subject.ts";
import { testFor } from "./test-code.ts";

/** Whatever sends the request again sets these itself. */
const OF_THE_TRANSPORT = [
  "host",
  "connection",
  "content-length",
  "transfer-encoding",
  "accept-encoding",
];
const MOST_INFLATED = 8_000_000;

export function summaryOf(past: PastRequest, reveal: boolean): RequestSummary {
  const { id, at, from, method, response, durationMs } = past;
  const url = reveal ? past.url : maskedUrl(past);
  return { id, at, from, method, url, status: response?.status, durationMs };
}

export function detailOf(
  past: PastRequest,
  { reveal, origin, reference }: { reveal: boolean; origin: string; reference: string },
): RequestDetail {
  const { response, trace, error } = past;
  const request = repeatable(past, reveal);
  return {
    ...summaryOf(past, reveal),
    request: messageOf(past.headers, past.body, reveal),
    response: response && messageOf([...response.headers], past.responseBody, reveal),
    trace: reveal || !trace ? trace : maskedTrace(trace),
    error: reveal || !error ? error : maskText(error),
    curl: curlFor(request, origin),
    test: testFor(request, response?.status, reference),
  };
}

/** What it takes to send it again. Unless revealed, a secret header names a variable instead. */
export function repeatable(past: PastRequest, reveal: boolean): FuzzRequest {
  const shown = (text: string) => (reveal ? text : maskText(text));
  const headers = past.headers
    .filter(([name]) => !OF_THE_TRANSPORT.includes(name))
    .map(([name, value]) => [
      name,
      !reveal && looksSecret(name) ? secretNamed(name) : shown(value),
    ]);
  const body = textIn(past.body.bytes, true);
  return {
    method: past.method,
    url: summaryOf(past, reveal).url,
    headers: Object.fromEntries(headers),
    ...(body && { body: reveal ? body : maskedBody(past.body, body) }),
  };
}

function maskedBody({ bytes }: Tape, body: string): string {
  const { format, text } = previewOf(bytes, false);
  return format === "json" ? JSON.stringify(JSON.parse(text)) : maskText(body);
}

function maskedUrl({ url, routePath }: PastRequest): string {
  const path = pathOf(url);
  const masked = new Masker([]).path(path, routePath);
  return (masked.includes(MASK) ? masked : path) + maskText(url.slice(path.length));
}

function maskedTrace({ steps, stoppedBy }: Trace): Trace {
  const masked = steps.map((step) =>
    step.error ? { ...step, error: maskText(step.error) } : step,
  );
  return { steps: masked, stoppedBy: stoppedBy && masked[steps.indexOf(stoppedBy)] };
}

function messageOf(headers: readonly [string, string][], tape: Tape, reveal: boolean): Message {
  const bytes = inflated(tape.bytes, new Map(headers).get("content-encoding"));
  return {
    headers: headers.map(([name, value]) => [name, reveal ? value : String(maskData(value, name))]),
    body: bytes.length > 0 ? previewOf(bytes, reveal) : undefined,
    note: tape.note,
  };
}

function inflated(bytes: Buffer, encoding: string | undefined): Buffer {
  if (encoding === undefined) return bytes;
  const [inflate, finishFlush] =
    encoding === "br"
      ? [brotliDecompressSync, constants.BROTLI_OPERATION_FLUSH]
      : [unzipSync, constants.Z_SYNC_FLUSH];
  try {
    return inflate(bytes, { finishFlush, maxOutputLength: MOST_INFLATED });
  } catch {
    // Another encoding, or damaged: the bytes themselves are all there is to show.
    return bytes;
  }
}
