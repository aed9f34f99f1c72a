import { STATUS_CODES } from "node:http";
import { statusAllowsBody } from "../../core/http/methods.ts";
import { toWebStream } from "../../core/http/web-stream.ts";
import type { StreamOptions } from "./options.ts";
import type { Mode } from "./pace.ts";
import { isRedirect } from "./redirects.ts";
import type { ResponseStream } from "./response-stream.ts";

type Opened = Promise<{ stream: ResponseStream<Mode>; redirected: boolean }>;

/** The Web's `fetch`, over a client's own way of opening a stream. */
export async function fetchThrough(
  open: (url: string, options: StreamOptions) => Opened,
  baseUrl: string,
  input: Request | string | URL,
  init: RequestInit | undefined,
): Promise<Response> {
  const isPath = typeof input === "string" && !URL.canParse(input);
  const request = new Request(isPath ? `${baseUrl}/${input.replace(/^\//, "")}` : input, init);
  const isStreamed = Symbol.asyncIterator in Object(init?.body);
  const { stream, redirected } = await open(request.url, {
    method: request.method,
    headers: request.headers,
    body: request.body ? (isStreamed ? request.body : await request.arrayBuffer()) : undefined,
    // The request's own signal follows the caller's only for as long as the request is alive.
    signal: init?.signal ?? (input instanceof Request ? input.signal : undefined),
    followRedirects: request.redirect === "follow",
    cookieJar: request.credentials === "omit" ? false : undefined,
  });

  const isRefused = request.redirect === "error" && isRedirect(stream);
  const hasBody = !isRefused && request.method !== "HEAD" && statusAllowsBody(stream.status);
  if (!hasBody) for await (const _ of stream);
  if (isRefused) throw new TypeError(`${request.url} redirects, and "redirect" is "error"`);

  const { status, headers } = stream;
  const head = { status, statusText: STATUS_CODES[status], headers: [...headers] };
  const response = new Response(hasBody ? toWebStream(chunksOf(stream)) : null, head);
  return withOrigin(response, stream.request.url, redirected);
}

/** Unlike the stream's own iterator, this can be cancelled before its first read, and during one. */
function chunksOf(stream: ResponseStream<Mode>): AsyncIterable<Uint8Array> {
  const done = { done: true, value: undefined } as const;
  const iterator = {
    async next() {
      const value = await stream.receive();
      return value ? { value } : done;
    },
    async return() {
      await stream.close();
      return done;
    },
  };
  return { [Symbol.asyncIterator]: () => iterator };
}

/** The constructor of a `Response` takes neither of these. */
function withOrigin(response: Response, url: string, redirected: boolean): Response {
  const clone = response.clone.bind(response);
  return Object.defineProperties(response, {
    url: { value: url },
    redirected: { value: redirected },
    clone: { value: () => withOrigin(clone(), url, redirected) },
  });
}
