import { resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { isApp } from "../../core/app/internals.ts";
import { isReference, type Reference, textOfReference } from "../transports/reference.ts";
import { Bridge } from "../transports/worker/bridge.ts";
import { cloneable } from "../transports/worker/cloneable.ts";
import type { Source } from "../transports/worker/open-plan.ts";
import { WorkerCourier } from "../transports/worker/worker-courier.ts";
import type { TestAppOptions } from "./async-client.ts";
import { Client } from "./client.ts";
import {
  checkClientOptions,
  CLIENT_OPTION_NAMES,
  type ClientOptions,
  DEFAULT_TIMEOUT_MS,
  splitOptions,
} from "./options.ts";
import { Portal } from "./portal.ts";

/** The options of `TestClient.open`. */
export interface TestClientOptions extends ClientOptions {
  /** What references are relative to. Default: the working directory. */
  cwd?: string;
  /** Added to `process.env` in the app's thread. */
  env?: Readonly<Record<string, string | undefined>>;
  /** `file[:export]` of a list of providers. The export is `overrides` unless named. */
  overrides?: Reference;
}

const SYNC_OPTION_NAMES = [...CLIENT_OPTION_NAMES, "cwd", "env"];

/** For this folder's other ways of opening one; the constructor is no part of the API. */
export let openSyncClient: (name: string, source: Source, options: TestClientOptions) => TestClient;

/** A client with no `await`: the app runs in a worker thread, and each call blocks for it. */
export class TestClient extends Client<"sync"> implements Disposable {
  /** The reference that the client was opened on. The app itself is reached through `portal`. */
  readonly app: string;
  readonly portal: Portal;

  /** Loads `file[:export]` in a new thread and starts it. An `http` or `https` URL is called as it is. */
  static open(app: Reference, options: TestClientOptions = {}): TestClient {
    const name = referenceFrom(app, "an app", "AsyncTestClient.open");
    return openSyncClient(
      name,
      /^https?:\/\//i.test(name) ? { url: name } : { app: name },
      options,
    );
  }

  static {
    openSyncClient = (name, source, options) => {
      checkClientOptions(options, SYNC_OPTION_NAMES);
      const bridge = new Bridge(environment(options.env));
      try {
        return new TestClient(name, bridge, source, options);
      } catch (error) {
        bridge.end();
        throw error;
      }
    };
  }

  private constructor(name: string, bridge: Bridge, source: Source, options: TestClientOptions) {
    if (!(bridge instanceof Bridge)) {
      throw new TypeError('A client is opened, not constructed: TestClient.open("./app.ts:app").');
    }
    const { cwd = "", overrides, headers: _, ...forWorker } = options;
    const courier = new WorkerCourier(bridge, {
      source,
      cwd: resolve(cwd),
      overrides: overrides && referenceFrom(overrides, "overrides", "AsyncTestClient.open"),
      options: { ...forWorker, checkContract: plain(options.checkContract) },
    });
    super("sync", courier, options);
    this.app = name;
    this.portal = new Portal(bridge, options.timeoutMs ?? DEFAULT_TIMEOUT_MS);
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

/**
 * Builds an app in a new thread and opens a client on it. Each `file[:export]` (`routes` unless
 * named) is a handler, controller or router, a list of them, or an app's options.
 */
export function createTestClient(
  routes: Reference | readonly Reference[],
  options: TestClientOptions & TestAppOptions = {},
): TestClient {
  const names = [routes].flat().map((it) => referenceFrom(it, "handlers", "createAsyncTestClient"));
  const [own, appOptions] = splitOptions<TestClientOptions, TestAppOptions>(
    options,
    SYNC_OPTION_NAMES,
  );
  refuseUncloneable(appOptions);
  return openSyncClient(names.join(", "), { routes: names, appOptions }, own);
}

/** As for a subprocess, `undefined` takes a variable out. A worker would be given that word. */
function environment(added: TestClientOptions["env"]): NodeJS.ProcessEnv {
  const variables = Object.entries({ ...process.env, ...added });
  return Object.fromEntries(variables.filter(([, value]) => value !== undefined));
}

/** A class instance, such as a store, would arrive as a bare object, and fail far from here. */
function refuseUncloneable(appOptions: TestAppOptions): void {
  for (const [name, value] of Object.entries(appOptions)) {
    if (isDeepStrictEqual(cloneable(value), value)) continue;
    throw new TypeError(
      `"${name}" holds functions or class instances, which cannot cross threads. Export the ` +
        "app's options from a module and pass its reference, or use createAsyncTestClient.",
    );
  }
}

/** An App or a URL object would not survive the crossing. */
function plain(contract: ClientOptions["checkContract"]): ClientOptions["checkContract"] {
  if (isApp(contract)) return contract.openapi ?? true;
  return contract instanceof URL ? textOfReference(contract) : contract;
}

function referenceFrom(given: unknown, what: string, alternative: string): string {
  if (isReference(given)) return textOfReference(given);
  throw new TypeError(
    `A synchronous client runs the app in another thread, and closures cannot cross threads. ` +
      `Name ${what} by a module reference such as "./file.ts:export", or pass ${what} inline to ${alternative}.`,
  );
}
