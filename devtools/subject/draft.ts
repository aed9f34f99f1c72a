import type { FuzzRequest } from "../../testing/fuzz/wire/request.ts";
import { previewOf } from "../snapshot/preview.ts";

/** A request as it is edited: its method and URL, its headers, an empty line and its body. */
export function writeDraft({ method, url, headers, body }: FuzzRequest): string {
  const head = [`${method} ${url}`, ...Object.entries(headers).map((pair) => pair.join(": "))];
  if (body === undefined) return head.join("\n");
  const { format, text } = previewOf(Buffer.from(body), true);
  return [...head, "", format === "json" ? text : body.replaceAll("\r\n", "\n")].join("\n");
}

/** A header with no value is left out, so a draft can offer a credential to fill in. */
export function readDraft(draft: string): FuzzRequest {
  const [, head = "", text = ""] = /^\s*(.*?)(?:\n *\n(.*))?$/s.exec(draft) ?? [];
  const [first = "", ...fields] = head.trimEnd().split("\n");
  const [, method, url] = /^(\w+) +(\/.*?)(?: +HTTP\/[\d.]+)? *$/.exec(first) ?? [];
  if (method === undefined || url === undefined) {
    throw new Error("The first line must be a method and a path, such as GET /books.");
  }
  const headers = Object.fromEntries(fields.map(readHeader).filter(([, value]) => value !== ""));
  const isMultipart = headers["content-type"]?.startsWith("multipart/");
  const body = isMultipart ? text.replaceAll("\n", "\r\n") : text;
  return { method: method.toUpperCase(), url, headers, ...(body.trim() !== "" && { body }) };
}

function readHeader(field: string): [string, string] {
  const [, name, value = ""] = /^([^\s:"{]+):(.*)$/.exec(field) ?? [];
  if (name !== undefined) return [name.toLowerCase(), value.trim()];
  throw new Error(`"${field}" is not a header. Put an empty line before the body.`);
}
