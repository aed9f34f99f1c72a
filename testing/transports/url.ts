import { connect as connectTcp, isIP } from "node:net";
import { Readable } from "node:stream";
import { setImmediate } from "node:timers";
import { type ConnectionOptions, connect as connectTls } from "node:tls";
import { type Dispatcher, Pool } from "undici";
import type { Incoming } from "../../core/http/exchange.ts";
import { HeaderMap } from "../../core/http/headers.ts";
import { responseOver } from "./node-server.ts";
import type { Call, RawResponse, Transport } from "./transport.ts";

const realSetImmediate = setImmediate;
const REFUSED_BY_UNDICI = ["expect", "keep-alive", "upgrade"];

/** Reaches a server over real sockets. Every request goes to this one origin, whatever its `Host`. */
export function urlTransport(url: URL, tls: ConnectionOptions = {}): Transport {
  // The client keeps the time itself.
  const options = { headersTimeout: 0, bodyTimeout: 0, connect: { ...tls, timeout: 0 } };
  const pool = new Pool(url.origin, options);
  return {
    url: url.href,
    send(request) {
      if (suitsUndici(request)) return dispatch(pool, request);
      const { response, abort } = overOwnSocket(url, tls, request);
      return { response: response.then((head) => (head.socket?.destroy(), head)), abort };
    },
    // undici hides the response that refuses an upgrade.
    connect: (request) => overOwnSocket(url, tls, request),
    close: () => pool.destroy(),
  };
}

function suitsUndici({ headers }: Incoming): boolean {
  // It waits on the global `setImmediate` to reuse or close a connection, and that may be faked.
  const hasTimers = globalThis.setImmediate === realSetImmediate;
  return hasTimers && !REFUSED_BY_UNDICI.some((name) => headers.has(name));
}

/** Sends a request with Node's client, on a connection of its own. */
function overOwnSocket(url: URL, tls: ConnectionOptions, request: Incoming) {
  const socket = dial(url, tls, request.headers.get("host"));
  return { response: responseOver(socket, request), abort: () => void socket.destroy() };
}

function dial({ protocol, hostname, port }: URL, tls: ConnectionOptions, named: string | null) {
  const host = withoutBrackets(hostname);
  if (protocol === "http:") return connectTcp({ host, port: Number(port || 80) });
  // As with undici, the certificate must be that of the request's `Host`.
  const name = withoutBrackets(URL.parse(`https://${named ?? hostname}`)?.hostname ?? hostname);
  const servername = isIP(name) ? undefined : name;
  return connectTls({ servername, ...tls, host, port: Number(port || 443) });
}

function withoutBrackets(hostname: string): string {
  return hostname.replace(/^\[|\]$/g, "");
}

function dispatch(dispatcher: Dispatcher, request: Incoming): Call {
  const { method, target, headers, body } = request;
  let control: Dispatcher.DispatchController | undefined;
  const chunks = new Readable({ read: () => control?.resume() });
  const hangUp = () => control?.abort(new Error("The client hung up"));

  const response = new Promise<RawResponse>((resolve, reject) => {
    chunks.on("error", reject);
    const sent = {
      method,
      path: target,
      // undici frames the body itself.
      headers: { ...headers.toJSON(), "transfer-encoding": undefined },
      body: body === undefined || body instanceof Uint8Array ? body : Readable.from(body),
    };
    dispatcher.dispatch(sent, {
      onRequestStart(controller) {
        control = controller;
        if (chunks.destroyed) hangUp();
      },
      onResponseStart(_, status, received) {
        if (status >= 200) resolve({ status, headers: new HeaderMap(received), body: chunks });
      },
      onResponseData(controller, chunk) {
        if (!chunks.push(chunk)) controller.pause();
      },
      onResponseEnd() {
        control = undefined;
        chunks.push(null);
      },
      onResponseError(_, error) {
        chunks.destroy(error);
      },
    });
  });

  return {
    response,
    abort() {
      hangUp();
      chunks.destroy(new Error("The client hung up"));
    },
  };
}
