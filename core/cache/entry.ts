import type { HttpRequest } from "../http/request.ts";
import { HttpResponse } from "../http/response.ts";
import { listedIn } from "../http/vary.ts";
import { digest } from "../stores/digest.ts";

const FORMAT = 1;

interface Head {
  format: number;
  /** Milliseconds since 1970. */
  storedAt: number;
  status: number;
  headers: [string, string][];
  /** A digest of the request headers that the reply's `Vary` names. */
  variant: string;
  body: "none" | "text" | "bytes";
}

/** An entry is this line of JSON, then the body. It is taken before middleware changes the reply. */
export function headOf(response: HttpResponse, request: HttpRequest): Buffer {
  const { status, headers, body } = response;
  const head: Head = {
    format: FORMAT,
    storedAt: Date.now(),
    status,
    headers: [...headers],
    variant: variantOf(response, request),
    body: body === undefined ? "none" : typeof body === "string" ? "text" : "bytes",
  };
  return Buffer.from(`${JSON.stringify(head)}\n`);
}

/** The reply in an entry, unless it is of another format, damaged, or made for another variant. */
export function replyIn(entry: Buffer, request: HttpRequest): HttpResponse | undefined {
  try {
    const lineEnd = entry.indexOf("\n");
    const head = JSON.parse(entry.toString("utf8", 0, lineEnd)) as Head;
    if (head.format !== FORMAT) return undefined;
    const bytes = head.body === "none" ? undefined : entry.subarray(lineEnd + 1);
    const response = new HttpResponse(head.body === "text" ? bytes?.toString() : bytes, head);
    response.headers.set("age", Math.max(Math.floor((Date.now() - head.storedAt) / 1000), 0));
    return head.variant === variantOf(response, request) ? response : undefined;
  } catch {
    return undefined;
  }
}

function variantOf(response: HttpResponse, request: HttpRequest): string {
  const values = listedIn(response.headers, "vary").map((name) => request.headers.get(name));
  return values.length > 0 ? digest(JSON.stringify(values)) : "";
}
