import { AsyncTestClient } from "../../client/async-client.ts";
import type { App } from "../../../core/app/app.ts";
import type { FuzzRequest } from "../wire/request.ts";
import type { Answer } from "./case.ts";
import type { Settings } from "./options.ts";

export type FuzzTarget = App | AsyncTestClient;

/** The one way out for the fuzzer's requests. It never leaves the target: redirects are not followed. */
export class Target {
  readonly client: AsyncTestClient;
  /** Where a curl line sends its request. */
  readonly origin = "http://127.0.0.1:8000";
  basePath = "";
  readonly hasOwnPath: boolean = false;
  readonly url: string | undefined;
  readonly #owns: boolean;
  readonly #settings: Settings;

  static async open(given: FuzzTarget, settings: Settings): Promise<Target> {
    const client =
      given instanceof AsyncTestClient
        ? given
        : await AsyncTestClient.open(given, { raiseServerExceptions: false, logErrors: false });
    return new Target(client, client !== given, settings);
  }

  private constructor(client: AsyncTestClient, owns: boolean, settings: Settings) {
    this.client = client;
    this.#owns = owns;
    this.#settings = settings;
  }

  async send({ method, url, headers, body }: FuzzRequest): Promise<Answer> {
    const started = performance.now();
    try {
      const answer = await this.client.request(method, this.basePath + url, {
        headers,
        body,
        timeoutMs: this.#settings.timeoutMs,
      });
      if (answer.headers.has("set-cookie")) this.client.cookies.clear();
      const response = {
        status: answer.status,
        headers: Object.fromEntries(answer.headers),
        body: answer.text(),
      };
      return { response, error: answer.serverError, elapsedMs: performance.now() - started };
    } catch (error) {
      return {
        response: { status: 0, headers: {}, body: "" },
        error,
        timedOut: true,
        elapsedMs: performance.now() - started,
      };
    }
  }

  async close(): Promise<void> {
    if (this.#owns) await this.client.close();
  }
}
