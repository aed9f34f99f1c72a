import type { Socket } from "node:net";
import type { Dispatcher } from "undici";
import { refuseUnknownOptions } from "../../core/options.ts";
import { connectInMemory } from "../../core/server/in-memory-call.ts";
import type { AsyncTestClientOptions } from "../client/options.ts";
import { DEFAULT_CLIENT } from "../client/request.ts";
import { relayServer } from "./relay.ts";
import { openTransport, type Target } from "./target.ts";

/** The global `fetch` has its own copy of undici's types, which differs with the version of Node. */
type ForGlobalFetch = RequestInit extends { dispatcher?: infer Type } ? NonNullable<Type> : unknown;

/**
 * An undici dispatcher that hands every request to `target`, whatever its origin. Making it runs
 * start-up, and closing it shutdown.
 */
export async function createDispatcher(
  target: Target,
  options: Pick<AsyncTestClientOptions, "overrides"> = {},
): Promise<Dispatcher & ForGlobalFetch & AsyncDisposable> {
  refuseUnknownOptions("createDispatcher()", options, ["overrides"]);
  const { Agent } = await import("undici");
  const transport = await openTransport(target, options);
  const server = relayServer(transport);
  const agent = new Agent({
    // With no reuse of connections, undici waits on no timer that a test may have faked.
    pipelining: 0,
    connect({ protocol }, connected) {
      const scheme = protocol === "https:" ? "https" : "http";
      const [socket] = connectInMemory(server, { scheme, client: DEFAULT_CLIENT });
      queueMicrotask(() => connected(null, socket as unknown as Socket));
    },
  });

  // A graceful close would wait for ever on an endless response, so both ways of ending are one.
  const destroy = agent.destroy.bind(agent);
  let stopped: Promise<void> | undefined;
  async function stop(...args: unknown[]): Promise<void> {
    stopped ??= new Promise<void>((done) => destroy(null, done)).then(() => transport.close());
    await stopped;
    const callback = args.at(-1);
    if (typeof callback === "function") callback();
  }
  const stoppable = Object.assign(agent, {
    close: stop,
    destroy: stop,
    [Symbol.asyncDispose]: stop,
  });
  return stoppable as typeof stoppable & ForGlobalFetch;
}
