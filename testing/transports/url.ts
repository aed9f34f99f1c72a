import { connect as connectTcp, isIP } from "node:net";
import { Readable } from "node:stream";
import { setImmediate } from "node:timers";
import { type ConnectionOptions, connect as connectTls } from "node:tls";
import { Client, type Dispatcher, Pool } from "undici";
import type { Incoming } from "../../core/http/exchange.ts";
import { HeaderMap } from "../../core/http/headers.ts";
import { responseOver } from "./node-server.ts";
import type { Call, RawResponse, Transport } from "./transport.ts";

const realSetImmediate = setImmediate;

/** Reaches a server over real sockets. Every request goes to this one origin, whatever its `Host`. */
export function urlTransport(url: URL, tls: ConnectionOptions = {}): Transport {
  // The client keeps the time itself.
  const options = { headersTimeout: 0, bodyTimeout: 0, connect: { ...tls, timeout: 0 } };
  const pool = new Pool(url.origin, options);
  return {
    url: url.href,
    send(request) {
      if (globalThis.setImmediate === realSetImmediate) return dispatch(pool, request);
      // undici waits on the global `setImmediate` to reuse or close a connection, and that is faked.
      const single = new Client(url.origin, options);
      return dispatch(single, request, () => realSetImmediate(() => single.destroy(() => {})));
    },
    connect(request) {
      // undici hides the response that refuses an upgrade, so Node's client sends the handshake.
      const socket = dial(url, tls);
      return { response: responseOver(socket, request), abort: () => void socket.destroy() };
    },
    close: () => pool.destroy(),
  };
}

function dial({ protocol, hostname, port }: URL, tls: ConnectionOptions) {
  const host = hostname.replace(/^\[|\]$/g, "");
  if (protocol === "http:") return connectTcp({ host, port: Number(port || 80) });
  const servername = isIP(host) ? undefined : host;
  return connectTls({ servername, ...tls, host, port: Number(port || 443) });
}

function dispatch(dispatcher: Dispatcher, request: Incoming, onOver?: () => void): Call {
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
        onOver?.();
      },
      onResponseError(_, error) {
        chunks.destroy(error);
        onOver?.();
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
