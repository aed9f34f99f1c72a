import { http, type RequestHandler, type WebSocketHandler } from "msw";
import { setupServer } from "msw/node";
import { inspect } from "node:util";
import { closeIdleConnections } from "./idle-connections.ts";

type MswHandler = RequestHandler | WebSocketHandler;

/** Mocks of this process's outgoing calls. Closing them throws if a call went wrong. */
export interface OutgoingMocks extends Disposable {
  /** Every call so far, mocked or not, in order. Their bodies can still be read. */
  readonly requests: readonly Request[];
  /** Adds handlers, which beat the earlier ones. */
  use(...handlers: MswHandler[]): void;
  readonly close: () => void;
}

interface SocketFrame {
  readonly frame: { readonly data: { readonly connection: { readonly client: { url: URL } } } };
}

let isActive = false;

/**
 * Answers calls through `fetch` and `node:http` with msw handlers. A call that none of them answers
 * never leaves the process, and fails the test on closing, even if the caller swallowed the error.
 */
export function mockOutgoing(...handlers: MswHandler[]): OutgoingMocks {
  if (isActive) {
    throw new Error(
      "Outgoing calls are mocked already. Add handlers with use(), or close the other mocks: " +
        "they cover the whole process, so such tests cannot run concurrently.",
    );
  }
  const requests: Request[] = [];
  const problems: string[] = [];

  function refuse({ method, url }: Request): Response {
    problems.push(`${method} ${url} has no mock`);
    return Response.error();
  }

  function refuseSocket(url: string): never {
    problems.push(`The WebSocket ${url} has no mock`);
    throw new Error(`${url} has no mock`);
  }

  // `onUnhandledRequest` alone would let out a call whose handler matched but gave no response.
  const lastResort = http.all(
    () => true,
    ({ request }) => refuse(request),
  );
  const server = setupServer(...handlers, lastResort);
  server.events.on("request:start", ({ request }) => void requests.push(request.clone()));
  // msw makes a 500 of it, behind which a failed assertion in a mock would go unseen.
  server.events.on("unhandledException", ({ request: { method, url }, error }) => {
    problems.push(`The mock of ${method} ${url} threw ${inspect(error)}`);
  });
  // Only WebSockets get past the last resort. msw 2 reads the first option, and msw 3 the second.
  const strictness = {
    onUnhandledRequest: ({ url }: Request) => refuseSocket(url),
    onUnhandledFrame: ({ frame }: SocketFrame) =>
      refuseSocket(frame.data.connection.client.url.href),
  };
  server.listen(strictness);
  const restoreFetch = closeIdleConnections();
  isActive = true;

  let isOpen = true;
  function close(): void {
    if (!isOpen) return;
    isOpen = isActive = false;
    restoreFetch();
    server.close();
    if (problems.length === 0) return;
    const lines = [...new Set(problems)].map((problem) => `- ${problem}`);
    throw new Error(["Outgoing calls went wrong:", ...lines].join("\n"));
  }
  return { requests, use: (...more) => server.use(...more), close, [Symbol.dispose]: close };
}
