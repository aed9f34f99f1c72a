import type { Awaitable } from "../awaitable.ts";
import { resolveOutput, type ResolvedOutput } from "../dto/output.ts";
import type { Connection } from "../http/connection.ts";
import { listCookies } from "../http/cookies.ts";
import type { Exchange } from "../http/exchange.ts";
import { statusAllowsBody } from "../http/methods.ts";
import { Deferred, Reply, type ReplyOptions, Streamed } from "../http/reply.ts";
import { HttpResponse } from "../http/response.ts";
import { fromWebResponse } from "../http/web.ts";
import type { Settings } from "../routing/settings.ts";
import { once } from "../memo.ts";

/** Turns anything that a handler may return into a response, with `status` unless it has its own. */
export type Renderer = (
  result: unknown,
  exchange: Exchange,
  status: number,
) => Awaitable<HttpResponse>;

export interface RenderRules {
  readonly responseClass: typeof HttpResponse;
  readonly mediaType: string | undefined;
  readonly outputFor: (status: number) => ResolvedOutput;
}

const JSON_TYPE = "application/json";
const TEXT = "text/plain; charset=utf-8";
const BYTES = "application/octet-stream";
const NO_OPTIONS: ReplyOptions = {};

export function renderer(rules: RenderRules): Renderer {
  return (result, exchange, defaultStatus) => {
    if (result instanceof HttpResponse) return result;
    // The `throw` was forgotten. As JSON, it would be a success that shows the error's fields.
    if (result instanceof Error) throw result;
    const isReply = result instanceof Reply;
    const content: unknown = isReply ? result.content : result;
    const options = isReply ? result.options : NO_OPTIONS;

    let response;
    if (isWebResponse(content)) {
      response = fromWebResponse(content, exchange);
      response.status = options.status ?? response.status;
    } else {
      response = new rules.responseClass(undefined, { status: options.status ?? defaultStatus });
      const mediaType = options.mediaType ?? rules.mediaType;
      if (isReply && content instanceof Deferred) {
        if (mediaType) response.headers.set("content-type", mediaType);
        return fillLater(withOptions(response, options), content, exchange);
      }
      fill(response, content, mediaType, rules, exchange);
    }
    return withOptions(response, options);
  };
}

function withOptions(response: HttpResponse, options: ReplyOptions): HttpResponse {
  if (options.headers) response.headers.merge(options.headers);
  if (options.cookies) for (const each of listCookies(options.cookies)) response.setCookie(each);
  if (options.background) response.background.push(...[options.background].flat());
  return response;
}

async function fillLater(response: HttpResponse, content: Deferred, { connection }: Exchange) {
  // The dispatcher makes the connection before anything can be rendered.
  await content.fill(response, connection as Connection);
  return response;
}

/** For replies that no `returns` describes: those of middleware and exception handlers. */
export function plainRenderer(settings: Settings): Renderer {
  return renderer({
    responseClass: settings.responseClass?.value ?? HttpResponse,
    mediaType: undefined,
    outputFor: once(() => resolveOutput({}, settings.schemaContext)),
  });
}

/** By its tag, since undici's `Response`, or one that a mock patched in, is another class. */
function isWebResponse(value: unknown): value is Response {
  return (value as Partial<Record<symbol, unknown>> | null)?.[Symbol.toStringTag] === "Response";
}

function fill(
  response: HttpResponse,
  content: unknown,
  mediaType: string | undefined,
  rules: RenderRules,
  exchange: Exchange,
): void {
  const output = rules.outputFor(response.status);
  const send = (body: HttpResponse["body"], fitting: string) => {
    response.body = body;
    const type = mediaType ?? fitting;
    if (type === JSON_TYPE) response.headers.setUnchecked("content-type", JSON_TYPE);
    else response.headers.set("content-type", type);
  };

  const streamed = asStreamed(content);
  if (streamed) {
    const toJson = (value: unknown) => output.encodeJson(value);
    const body = exchange.openStream(streamed.source, (item) => streamed.format(item, toJson));
    return send(body, (content instanceof Blob && content.type) || BYTES);
  }
  if (content === undefined || !statusAllowsBody(response.status)) return;

  const { responseClass } = rules;
  if (responseClass.render) {
    return send(responseClass.render(output.encode(content)), responseClass.mediaType);
  }
  if (typeof content === "string" || content instanceof Uint8Array) {
    const plain = output.isDeclared ? output.encode(content) : content;
    if (plain instanceof Uint8Array) return send(plain, BYTES);
    if (typeof plain === "string" && !(output.isDeclared && isJson(mediaType)))
      return send(plain, TEXT);
  }
  send(output.encodeJson(content), responseClass.mediaType);
}

function asStreamed(content: unknown): Streamed | undefined {
  if (typeof content !== "object" || content === null) return undefined;
  if (content instanceof Streamed) return content;
  if (content instanceof Blob) return new Streamed(content.stream());
  return Symbol.asyncIterator in content
    ? new Streamed(content as AsyncIterable<unknown>)
    : undefined;
}

function isJson(mediaType: string | undefined): boolean {
  return mediaType !== undefined && /[/+]json\s*(;|$)/i.test(mediaType);
}
