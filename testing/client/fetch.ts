import type { UnderlyingSource } from "node:stream/web";
import { statusAllowsBody } from "../../core/http/methods.ts";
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
  });

  const isRefused = request.redirect === "error" && isRedirect(stream);
  const hasBody = !isRefused && request.method !== "HEAD" && statusAllowsBody(stream.status);
  if (!hasBody) for await (const _ of stream);
  if (isRefused) throw new TypeError(`${request.url} redirects, and "redirect" is "error"`);

  const body = hasBody ? webStreamOf(stream) : null;
  const response = new Response(body, { status: stream.status, headers: [...stream.headers] });
  return Object.defineProperties(response, {
    url: { value: stream.request.url },
    redirected: { value: redirected },
  });
}

function webStreamOf(stream: ResponseStream<Mode>): ReadableStream<Uint8Array> {
  let isCancelled = false;
  const source: UnderlyingSource<Uint8Array> = {
    async pull(controller) {
      const chunk = await stream.receive();
      if (chunk) controller.enqueue(chunk);
      else if (!isCancelled) controller.close();
    },
    cancel() {
      isCancelled = true;
      return stream.close();
    },
  };
  return new ReadableStream(source, { highWaterMark: 0 });
}
