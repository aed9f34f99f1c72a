import type { App } from "../../../core/app/app.ts";
import { isApp } from "../../../core/app/internals.ts";
import { andThen, type Awaitable } from "../../../core/awaitable.ts";
import type { SessionData } from "../../../core/middleware/sessions/backend.ts";
import { settlesWithin } from "../../../core/timers.ts";
import type { LazyJar } from "../../client/cookies.ts";
import { TestClientError, timedOut } from "../../client/errors.ts";
import {
  type AsyncTestClientOptions,
  DEFAULT_SHUTDOWN_TIMEOUT_MS,
  DEFAULT_STARTUP_TIMEOUT_MS,
} from "../../client/options.ts";
import type { TestRequest } from "../../client/request.ts";
import { TestResponse } from "../../client/response.ts";
import { contractCheck, type ContractOption } from "../../contract/check.ts";
import { getSessionData, type SessionDataOptions, setSessionData } from "../../session-data.ts";
import { LiveServer } from "../live/live-server.ts";
import { openTransport, type Target } from "../target.ts";
import type { Transport } from "../transport.ts";
import { bodyPipe } from "./body-pipe.ts";
import type { Answer, BodyPipe, Courier, Piped, SocketPipe, Terms } from "./courier.ts";
import { Flight, type FlightContext } from "./flight.ts";

interface Parts {
  readonly target: Target;
  readonly transport: Transport;
  readonly check: ((response: TestResponse) => void) | undefined;
  readonly afterClose: () => Promise<void>;
}

/** The courier for a target that this thread can reach. */
export class LocalCourier implements Courier {
  readonly url: string | undefined;
  readonly app: App | undefined;

  readonly #context: FlightContext;
  readonly #shutdownTimeoutMs: number;
  readonly #check: Parts["check"];
  readonly #afterClose: () => Promise<void>;
  readonly #pipes = new Set<BodyPipe | SocketPipe>();
  #closed: Promise<void> | undefined;

  /** `afterClose` ends a target that is this courier's own. It runs even if opening fails. */
  static async open(
    target: Target,
    options: AsyncTestClientOptions,
    afterClose: () => Promise<void> = async () => {},
  ): Promise<LocalCourier> {
    try {
      const check = await checkFor(target, options.checkContract);
      const transport = await startTransport(target, options);
      return new LocalCourier({ target, transport, check, afterClose }, options);
    } catch (error) {
      await afterClose();
      throw error;
    }
  }

  private constructor(
    { target, transport, check, afterClose }: Parts,
    options: AsyncTestClientOptions,
  ) {
    const { raiseServerExceptions = true, logErrors = true } = options;
    this.url = transport.url;
    this.app = isApp(target) ? target : undefined;
    this.#context = { transport, raiseServerExceptions, logErrors, waiting: new Set() };
    this.#shutdownTimeoutMs = options.shutdownTimeoutMs ?? DEFAULT_SHUTDOWN_TIMEOUT_MS;
    this.#check = check;
    this.#afterClose = afterClose;
  }

  send(request: TestRequest, terms: Terms): Awaitable<Answer> {
    const flight = new Flight(this.#context, "send", request, terms);
    return andThen(
      flight.within((response) => flight.whole(response)),
      (answer) => {
        // A body that the test wants still compressed cannot be judged.
        const isReadable = terms.decompress || !answer.headers.has("content-encoding");
        if (isReadable) this.#check?.(new TestResponse({ ...answer, request }));
        return answer;
      },
    );
  }

  async stream(request: TestRequest, terms: Terms): Promise<Piped<BodyPipe>> {
    const flight = new Flight(this.#context, "send", request, terms);
    const response = await flight.within((head) => head);
    const pipe: BodyPipe = bodyPipe(flight, response, () => this.#pipes.delete(pipe));
    this.#pipes.add(pipe);
    // Closing throws the exception, if it is one to be rethrown.
    if (flight.faults.isPending) await pipe.close();
    const { status, headers } = response;
    return { status, headers, serverError: flight.faults.first, ...flight.insight(), pipe };
  }

  async connect(request: TestRequest, terms: Terms): Promise<Piped<SocketPipe> | Answer> {
    const { socketPipe } = await import("./socket-pipe.ts");
    const flight = new Flight(this.#context, "connect", request, terms);
    return flight.within<Piped<SocketPipe> | Answer>((response) => {
      const { status, headers, socket } = response;
      if (!socket) return flight.whole(response);
      const pipe: SocketPipe = socketPipe(flight, socket, () => this.#pipes.delete(pipe));
      this.#pipes.add(pipe);
      return { status, headers, pipe };
    });
  }

  getSession(jar: LazyJar, baseUrl: string, options: SessionDataOptions) {
    return getSessionData({ app: this.app, jar, baseUrl: new URL(baseUrl) }, options);
  }

  setSession(jar: LazyJar, baseUrl: string, options: SessionDataOptions, data: SessionData) {
    return setSessionData({ app: this.app, jar, baseUrl: new URL(baseUrl) }, data, options);
  }

  close(): Promise<void> {
    // An error is thrown once, so that disposing after a failed `close()` does not repeat it.
    return (
      this.#closed?.catch(() => {}) ?? (this.#closed = this.#close().finally(this.#afterClose))
    );
  }

  async #close(): Promise<void> {
    const { transport, waiting } = this.#context;
    const pipes = await Promise.allSettled([...this.#pipes].map(async (pipe) => pipe.close()));
    const stopping = (async () => transport.close())();
    const hasStopped = await settlesWithin(this.#shutdownTimeoutMs, stopping);
    for (const flight of waiting) flight.interrupt(new TestClientError("The client was closed"));

    for (const pipe of pipes) if (pipe.status === "rejected") throw pipe.reason;
    if (!hasStopped) throw timedOut(this.#shutdownTimeoutMs, "the app to shut down");
    await stopping;
  }
}

async function checkFor(target: Target, option: ContractOption | undefined) {
  const isLiveOwn = option === true && target instanceof LiveServer;
  const source = isLiveOwn ? ((await LiveServer.documentOf(target)) ?? option) : option;
  return contractCheck(source, isApp(target) ? target : undefined);
}

async function startTransport(target: Target, options: AsyncTestClientOptions): Promise<Transport> {
  const { startupTimeoutMs = DEFAULT_STARTUP_TIMEOUT_MS } = options;
  const opening = openTransport(target, options);
  if (await settlesWithin(startupTimeoutMs, opening)) return opening;
  // Should it start after all, nobody is left to stop it.
  opening.then((late) => late.close()).catch(() => {});
  throw timedOut(startupTimeoutMs, "the app to start");
}
