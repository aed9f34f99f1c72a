import { appendFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import {
  App,
  Controller,
  dependency,
  get,
  provide,
  reply,
  ServiceUnavailableException,
} from "alidade";
import { sessions } from "alidade/middleware";
import { z } from "zod";

export class InkError extends RangeError {
  override name = "InkError";
  colour = "blue";
}

const greeting = dependency("greeting");
export const overrides = [provide(greeting, () => "fake")];

const log = (line) => () => process.env.LOG && appendFileSync(process.env.LOG, `${line}\n`);

export const hello = get("/hello", { inject: { greeting } }, ({ greeting }) => greeting);

export class Shelves extends Controller {
  path = "/shelves";
  list = get("/", () => ["top"]);
}

export const guarded = {
  routes: [Shelves],
  guards: [
    function closed() {
      throw new ServiceUnavailableException();
    },
  ],
};

export const app = new App({
  state: { count: 0 },
  dependencies: [provide(greeting, () => "real")],
  middleware: [sessions()],
  onStartup: [log("up")],
  onShutdown: [log("down")],
  routes: [
    hello,
    get("/count", ({ state }) => state.count),
    get("/session", ({ request }) => ({ seen: (request.session.seen += 1) })),
    get("/env", () => process.env.MOOD ?? ""),
    get("/pid", () => process.pid),
    get("/ink", () => {
      throw new InkError("out of ink", { cause: new Error("empty well") });
    }),
    get("/teapot", { returns: z.string() }, () => reply("tea", { status: 218 })),
    get("/chatter", () => {
      console.log("o".repeat(300_000));
      console.error("e".repeat(300_000));
      return "said";
    }),
    get("/print", () => console.log("from the app")),
    get("/exit", () => {
      console.error("last words");
      process.exit(3);
    }),
    get("/crash", () => {
      setImmediate(() => {
        throw new Error("nobody caught this");
      });
      return sleep(60_000);
    }),
    get("/spin", () => {
      log("spinning")();
      for (;;);
    }),
    get("/hoard", () => {
      for (const hoard = []; ;) hoard.push(Array.from({ length: 100_000 }, () => ({})));
    }),
  ],
});

export async function addToCount(amount) {
  await sleep(1);
  return (app.state.count += amount);
}

export const failsToStart = () =>
  new App({
    onStartup: [
      () => {
        throw new InkError("no ink at all");
      },
    ],
    onShutdown: [log("down")],
  });

export const neverStarts = () => new App({ onStartup: [() => sleep(600_000)] });
export const neverStops = () => new App({ onShutdown: [() => sleep(600_000)] });
