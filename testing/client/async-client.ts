import type { App } from "../../core/app/app.ts";
import type { AppOptions } from "../../core/app/options.ts";
import type { Routable } from "../../core/routing/router.ts";
import type { Courier } from "../transports/courier/courier.ts";
import { LocalCourier } from "../transports/courier/local-courier.ts";
import type { Target } from "../transports/target.ts";
import { Client } from "./client.ts";
import {
  checkClientOptions,
  CLIENT_OPTION_NAMES,
  type AsyncTestClientOptions,
  splitOptions,
} from "./options.ts";
import { appAround } from "./test-app.ts";

/** For this folder's other ways of opening one; the constructor is no part of the API. */
export let openAsyncClient: <T extends Target>(
  target: T,
  options: AsyncTestClientOptions,
  afterClose?: () => Promise<void>,
) => Promise<AsyncTestClient<T>>;

/** A client that shares the test's event loop. Opening it runs start-up, and closing it shutdown. */
export class AsyncTestClient<T extends Target = Target> extends Client<"async"> {
  /** What the client was opened on. */
  readonly app: T;

  static async open<T extends Target>(
    target: T,
    options: AsyncTestClientOptions = {},
  ): Promise<AsyncTestClient<T>> {
    checkClientOptions(options);
    return openAsyncClient(target, options);
  }

  static {
    openAsyncClient = async (target, options, afterClose) =>
      new AsyncTestClient(target, await LocalCourier.open(target, options, afterClose), options);
  }

  private constructor(app: T, courier: Courier, options: AsyncTestClientOptions) {
    if (!(courier instanceof LocalCourier)) {
      throw new TypeError("A client is opened, not constructed: await AsyncTestClient.open(app).");
    }
    super("async", courier, options);
    this.app = app;
  }
}

/** An app's options, less the names that a client's options use. */
export type TestAppOptions = Omit<AppOptions, "routes" | keyof AsyncTestClientOptions>;

/** Builds an app from `routes` and opens a client on it. `headers` and `cookies` are the client's. */
export async function createAsyncTestClient(
  routes: Routable | readonly Routable[],
  options: AsyncTestClientOptions & TestAppOptions = {},
): Promise<AsyncTestClient<App>> {
  const [own, forApp] = splitOptions<AsyncTestClientOptions, TestAppOptions>(
    options,
    CLIENT_OPTION_NAMES,
  );
  return AsyncTestClient.open(
    appAround({ ...forApp, routes: [routes].flat() }, own.overrides),
    own,
  );
}
