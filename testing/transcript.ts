import { isUtf8 } from "node:buffer";
import { STATUS_CODES } from "node:http";
import { inspect } from "node:util";
import type { HeaderMap } from "../core/http/headers.ts";
import { looksSecret } from "../core/secret-names.ts";
import { TestResponse } from "./client/response.ts";
import type { ClientExchange } from "./exchanges.ts";
import { printable } from "./printable.ts";
import { formatTrace } from "./trace/trace.ts";

type Told = Pick<ClientExchange, "request" | "response" | "head" | "error">;

/** An exchange in one line: `POST http://testserver.local/books → 400 Bad Request`. */
export function summaryOf({ request, response, head = response, error }: Told): string {
  const failure = error instanceof Error ? `${error.name}: ${error.message}` : inspect(error);
  const result = head ? statusLine(head.status) : printable(failure).split("\n", 1).join();
  return `${request.method} ${request.url} → ${result}`;
}

/** An exchange in full, for a person to read. Each body is cut after `limit` characters. */
export function transcriptOf(exchange: Told, limit = 2000): string {
  const { request, response, head = response, error = response?.serverError } = exchange;
  const sent = [...headerLines(request.headers), ...bodyLines(request.body, limit)];
  const parts = [section(`Request: ${request.method} ${request.url}`, sent)];
  if (head) {
    const received = [...headerLines(head.headers), ...bodyLines(response?.bytes(), limit)];
    parts.push(section(`Response: ${statusLine(head.status)}`, received));
  }
  if (error !== undefined) parts.push(section(head ? "Server error:" : "Error:", [inspect(error)]));
  const trace = response && TestResponse.traceOf(response);
  if (trace) parts.push(section("Trace:", [formatTrace(trace)]));
  return parts.join("\n\n");
}

export function statusLine(status: number): string {
  return `${status} ${STATUS_CODES[status] ?? ""}`.trim();
}

function section(title: string, lines: readonly string[]): string {
  return [title, ...lines.map((text) => printable(text).replace(/^(?=.)/gm, "  "))].join("\n");
}

/** Failures end up in CI logs, and a test against a deployed server has real credentials. */
function headerLines(headers: HeaderMap): string[] {
  return [...headers].map(
    ([name, value]) => `${name}: ${looksSecret(name) ? masked(name, value) : value}`,
  );
}

/** Keeps what helps to debug: the scheme of a credential, and cookies' names and attributes. */
function masked(name: string, value: string): string {
  if (name === "cookie") return value.replace(/=[^;]+/g, "=***");
  if (name === "set-cookie") return value.replace(/^([^=]*)=[^;]+/, "$1=***");
  const scheme = name.endsWith("authorization") ? /^\w+ (?=\S)/.exec(value)?.[0] : "";
  return value && `${scheme ?? ""}***`;
}

function bodyLines(body: unknown, limit: number): string[] {
  if (body === undefined) return [];
  if (!(body instanceof Uint8Array)) return ["", "(a stream)"];
  if (body.length === 0) return [];
  if (!isUtf8(body) || body.includes(0)) return ["", `(${body.length} bytes that are not text)`];
  const text = new TextDecoder().decode(body);
  if (text.length <= limit) return ["", text];
  return ["", `${text.slice(0, limit)}… (${text.length - limit} more characters)`];
}
