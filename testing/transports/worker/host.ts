import { andThen } from "../../../core/awaitable.ts";
import { HeaderMap } from "../../../core/http/headers.ts";
import type { SessionData } from "../../../core/middleware/sessions/backend.ts";
import type { Closure, Message } from "../../../core/websocket/channel.ts";
import { Upload } from "../../client/body.ts";
import { LazyJar } from "../../client/cookies.ts";
import { TestClientError } from "../../client/errors.ts";
import type { TestRequest } from "../../client/request.ts";
import type { SessionDataOptions } from "../../session-data.ts";
import type { BodyPipe, SocketPipe, Terms } from "../courier/courier.ts";
import type { LocalCourier } from "../courier/local-courier.ts";
import type { UploadMessage } from "./messages.ts";
import { openPlan, type Plan } from "./open-plan.ts";
import { packAnswer, type PackedRequest, packHead } from "./packing.ts";
import { Tasks, type Work } from "./tasks.ts";
import { type Fed, RemoteUploads } from "./uploads.ts";

/** What the test's thread can ask of the app's. Arguments and results are plain data. */
export class Host {
  readonly #uploads: RemoteUploads;
  readonly #pipes = new Map<number, BodyPipe | SocketPipe>();
  #lastPipe = 0;
  #opened: { courier: LocalCourier; tasks: Tasks } | undefined;

  constructor(ask: (message: UploadMessage) => void) {
    this.#uploads = new RemoteUploads(ask);
  }

  /** Gives the URL of a target that has one. */
  async open(plan: Plan): Promise<string | undefined> {
    const { courier, target } = await openPlan(plan);
    this.#opened = { courier, tasks: new Tasks(target, plan.cwd) };
    return courier.url;
  }

  send(request: PackedRequest, terms: Terms) {
    return andThen(this.#open.courier.send(this.#unpack(request), terms), packAnswer);
  }

  async stream(request: PackedRequest, terms: Terms) {
    const got = await this.#open.courier.stream(this.#unpack(request), terms);
    return packHead({ ...got, pipe: this.#keep(got.pipe) });
  }

  async connect(request: PackedRequest, terms: Terms) {
    const got = await this.#open.courier.connect(this.#unpack(request), terms);
    return "pipe" in got ? packHead({ ...got, pipe: this.#keep(got.pipe) }) : packAnswer(got);
  }

  readChunk(pipe: number, timeoutMs: number) {
    return (this.#pipes.get(pipe) as BodyPipe).read(timeoutMs);
  }

  readMessage(pipe: number, timeoutMs: number) {
    return (this.#pipes.get(pipe) as SocketPipe).read(timeoutMs);
  }

  writeMessage(pipe: number, message: Message, timeoutMs: number) {
    return (this.#pipes.get(pipe) as SocketPipe).write(message, timeoutMs);
  }

  closePipe(pipe: number, closure?: Closure) {
    return this.#pipes.get(pipe)?.close(closure);
  }

  feed(upload: number, fed: Fed): void {
    this.#uploads.feed(upload, fed);
  }

  getSession(saved: string | undefined, baseUrl: string, options: SessionDataOptions) {
    return this.#open.courier.getSession(LazyJar.from(saved), baseUrl, options);
  }

  /** Gives the jar as it is afterwards. */
  async setSession(
    saved: string | undefined,
    baseUrl: string,
    options: SessionDataOptions,
    data: SessionData,
  ) {
    const jar = LazyJar.from(saved);
    await this.#open.courier.setSession(jar, baseUrl, options, data);
    return jar.save();
  }

  startTask(work: Work): number {
    return this.#open.tasks.start(work);
  }

  awaitTask(task: number, timeoutMs: number) {
    return this.#open.tasks.outcome(task, timeoutMs);
  }

  isTaskDone(task: number): boolean {
    return this.#open.tasks.isDone(task);
  }

  async close(): Promise<void> {
    await this.#open.courier.close();
    this.#open.tasks.raiseUnseen();
  }

  get #open() {
    if (!this.#opened) throw new TestClientError("The app has not started");
    return this.#opened;
  }

  #keep(pipe: BodyPipe | SocketPipe): number {
    this.#pipes.set(++this.#lastPipe, pipe);
    return this.#lastPipe;
  }

  #unpack(request: PackedRequest): TestRequest {
    const source =
      typeof request.body === "number" ? this.#uploads.open(request.body) : request.body;
    const body = source === undefined || source instanceof Uint8Array ? source : new Upload(source);
    return { ...request, headers: HeaderMap.fromParsed(request.headers), body };
  }
}
