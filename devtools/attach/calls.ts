import { createInterface } from "node:readline";
import type { Duplex } from "node:stream";
import { messageOf } from "../../testing/fuzz/fuzz-error.ts";
import type { Subject } from "../subject/subject.ts";

/** Raised whenever `Subject` changes, since the two ends may be different installs. */
const FORMAT = 1;

interface Call {
  format: number;
  id: number;
  method: keyof Subject;
  query: never;
}

interface Answer {
  id: number;
  result?: unknown;
  error?: string;
}

/** The other process has ended, or never answered. */
export class DisconnectedError extends Error {
  override name = "DisconnectedError";
  override message = "The app's process has ended.";
}

/** Answers the calls that arrive on `stream`, one JSON object a line, until it closes. */
export async function answerCalls(stream: Duplex, subject: Subject): Promise<void> {
  let hasFuzzed = false;
  async function answer({ format, method, query }: Call): Promise<unknown> {
    if (format !== FORMAT || !Object.hasOwn(subject, method)) {
      throw new Error("The server runs another version of alidade. Inspect it with that one.");
    }
    hasFuzzed ||= method === "startFuzzing";
    return subject[method](query);
  }
  await eachMessage<Call>(stream, (call) => {
    const { id } = call;
    answer(call).then(
      (result) => post(stream, { id, result }),
      (error: unknown) => post(stream, { id, error: messageOf(error) }),
    );
  });
  // Nobody is left to watch this caller's run, or to stop it.
  if (hasFuzzed) await subject.stopFuzzing();
}

/** The subject at the other end of `stream`. The methods in `own` are answered at this end. */
export function subjectOver(stream: Duplex, own: Partial<Subject> = {}): Subject {
  const waiting = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  let lastId = 0;

  void eachMessage<Answer>(stream, ({ id, result, error }) => {
    if (error === undefined) waiting.get(id)?.resolve(result);
    else waiting.get(id)?.reject(new Error(error));
    waiting.delete(id);
  }).then(() => waiting.forEach((call) => call.reject(new DisconnectedError())));

  const call = (method: string | symbol, query: unknown) =>
    new Promise((resolve, reject) => {
      if (stream.destroyed) throw new DisconnectedError();
      waiting.set(++lastId, { resolve, reject });
      post(stream, { format: FORMAT, id: lastId, method, query });
    });
  return new Proxy(own as Subject, {
    // With a `then`, it would pass for a promise.
    get: (_, method) =>
      method in own || method === "then"
        ? Reflect.get(own, method)
        : (query: unknown) => call(method, query),
  });
}

function post(stream: Duplex, message: object): void {
  if (stream.writable) stream.write(`${JSON.stringify(message).replaceAll(BREAKS, escaped)}\n`);
}

/** JSON leaves these as they are, and `readline` may end a line at them. */
const BREAKS = /[\u2028\u2029]/g;
const escaped = (character: string) => `\\u${character.charCodeAt(0).toString(16)}`;

/** Resolves when the stream closes. One that sends anything but JSON objects is closed. */
function eachMessage<Message>(stream: Duplex, receive: (message: Message) => void): Promise<void> {
  const hangUp = () => stream.destroy();
  createInterface({ input: stream })
    .on("error", hangUp)
    .on("close", hangUp)
    .on("line", (text) => {
      try {
        receive(JSON.parse(text));
      } catch {
        hangUp();
      }
    });
  return new Promise((resolve) => stream.on("error", hangUp).once("close", () => resolve()));
}
