import { readFile } from "node:fs/promises";
import { fileURLToPath, pathToFileURL } from "node:url";
import { decodeText, utf16Order } from "../../../core/http/body/text.ts";
import { FuzzError, messageOf } from "../fuzz-error.ts";
import { isObject, type Json, type JsonObject, parseJson } from "../schema/json.ts";
import { IN_MEMORY, References } from "../schema/references.ts";
import { charsetOf } from "./media-types.ts";
import type { Api } from "./operation.ts";
import { readApi } from "./read.ts";

/** An OpenAPI 3.0 or 3.1 document: the object, or the path or URL of its JSON or YAML. */
export type DocumentSource = object | string | URL;

const DOWNLOAD_TIMEOUT_MS = 30_000;

/** Reads a document with the local files that it refers to. A remote `$ref` is never fetched. */
export async function loadApi(source: DocumentSource): Promise<Api> {
  if (typeof source !== "string" && !(source instanceof URL)) return apiFrom(source);
  const isPath = typeof source === "string" && !/^(https?|file):/i.test(source);
  const url = isPath ? pathToFileURL(source) : new URL(source);
  if (url.protocol !== "file:") return apiFrom(await parseDocument(await download(url), url.href));
  const document = checked(await readLocal(url), fileURLToPath(url));
  const references = new References().add(url.href, document);
  const unread = () => references.missing.find((address) => address.startsWith("file:///"));
  const problems = [];
  for (let address = unread(); address !== undefined; address = unread()) {
    try {
      references.add(address, await readLocal(new URL(address)));
    } catch (error) {
      problems.push(messageOf(error));
      references.addUnreadable(address);
    }
  }
  return readApi(document, references, problems);
}

/** Reads a document that is already in memory. */
export function apiFrom(source: unknown): Api {
  const document = checked(source, "The schema");
  return readApi(document, new References().add(IN_MEMORY, document));
}

export async function parseDocument(text: string, origin: string): Promise<Json> {
  const json = parseJson(text.replace(/^\ufeff/, ""));
  if (json !== undefined) return json;
  const { parse } = await import("yaml");
  try {
    // YAML allows a lone CR as a line break, and this parser does not.
    return parse(text.replace(/\r\n?/g, "\n"), {
      merge: true,
      uniqueKeys: false,
      maxAliasCount: 10_000,
      logLevel: "error",
    });
  } catch (error) {
    throw new FuzzError(`${origin} is neither JSON nor YAML: ${messageOf(error)}`);
  }
}

export async function readLocal(url: URL): Promise<Json> {
  const path = fileURLToPath(url);
  const bytes = await readFile(path).catch((error: unknown) => {
    throw new FuzzError(`Cannot read ${path}: ${messageOf(error)}`);
  });
  return parseDocument(textOf(bytes, path), path);
}

/** Windows PowerShell saves redirected output as UTF-16. A legacy code page must be declared. */
function textOf(bytes: Uint8Array, origin: string, charset?: string): string {
  try {
    return decodeText(bytes, charset ?? utf16Order(bytes));
  } catch {
    throw new FuzzError(
      `${origin} is not valid ${charset ?? "UTF-8 or UTF-16"}. Save it as UTF-8.`,
    );
  }
}

async function download(url: URL): Promise<string> {
  const signal = AbortSignal.timeout(DOWNLOAD_TIMEOUT_MS);
  const response = await fetch(url, { redirect: "manual", signal }).catch((error: Error) => {
    throw new FuzzError(`Cannot fetch ${url.href}: ${messageOf(error.cause ?? error)}`);
  });
  if (response.ok) {
    const charset = charsetOf(response.headers.get("content-type"));
    return textOf(new Uint8Array(await response.arrayBuffer()), url.href, charset);
  }
  await response.body?.cancel();
  const location = response.headers.get("location");
  const advice = location ? ` It redirects to ${location}; give that address instead.` : "";
  throw new FuzzError(`Cannot fetch ${url.href}: the answer was ${response.status}.${advice}`);
}

function checked(document: unknown, origin: string): JsonObject {
  if (
    isObject(document) &&
    /^3(\.|$)/.test(JSON.stringify(document.openapi ?? "").replaceAll('"', ""))
  ) {
    return document;
  }
  throw new FuzzError(
    isObject(document) && document.swagger !== undefined
      ? `${origin} is Swagger 2.0. Convert it to OpenAPI 3, for example with swagger2openapi.`
      : `${origin} is not an OpenAPI 3.0 or 3.1 document: it has no "openapi": "3.x" field.`,
  );
}
