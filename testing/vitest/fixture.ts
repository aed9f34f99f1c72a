import type { TestContext } from "vitest";
import { AsyncTestClient } from "../client/async-client.ts";
import type { AsyncTestClientOptions } from "../client/options.ts";
import type { Target } from "../transports/target.ts";
import { assignClient } from "./attachments.ts";

interface Closable {
  close(): unknown;
}

type Fixture<Client> = (
  context: Pick<TestContext, "task">,
  hooks: { onCleanup: (cleanUp: () => Promise<void>) => void },
) => Promise<Client>;

/** For `test.extend("client", ...)`: calls `open` for each test that asks, and closes the client after it. */
export function clientFixture<Client extends Closable>(
  open: () => Client | Promise<Client>,
): Fixture<Client>;
/** The same, with an `AsyncTestClient` on `target`. */
export function clientFixture<T extends Target>(
  target: T,
  options?: AsyncTestClientOptions,
): Fixture<AsyncTestClient<T>>;
export function clientFixture(
  given: Target | Opener,
  options?: AsyncTestClientOptions,
): Fixture<Closable> {
  const open = isOpener(given) ? given : () => AsyncTestClient.open(given, options);
  // Vitest reads this parameter's source text, to learn which fixtures it needs.
  return async ({ task }, { onCleanup }) => {
    const client = await open();
    if (typeof client?.close !== "function") {
      throw new TypeError(
        "The function must open a client: () => AsyncTestClient.open(createApp()).",
      );
    }
    onCleanup(async () => {
      await client.close();
    });
    if (task) assignClient(client, task);
    return client;
  };
}

type Opener = () => Closable | Promise<Closable>;

/** A Node listener is a function too, but takes a request and a response. */
function isOpener(given: unknown): given is Opener {
  return typeof given === "function" && given.length === 0;
}
