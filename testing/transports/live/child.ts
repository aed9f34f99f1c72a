// The main module of a live server's process.
import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { Worker } from "node:worker_threads";
import { isApp } from "../../../core/app/internals.ts";
import { serve } from "../../../core/server/serve.ts";
import { AppLoadError, loadApp } from "../../load-app.ts";
import type { NodeListener } from "../node-server.ts";
import { relayServer } from "../relay.ts";
import { openTransport, ownServerOf, type Target } from "../target.ts";
import type { Command, Order, Reports } from "./messages.ts";

const HOST = "127.0.0.1";
/** Whoever closes the server has had every response that it wanted. */
const CLOSE_TIMEOUT_MS = 1000;

async function listen(target: object, port: number): Promise<{ url: string; close(): unknown }> {
  if (isApp(target)) return serve(target, { host: HOST, port, closeTimeoutMs: CLOSE_TIMEOUT_MS });
  const server = await serverFor(target);
  if (!server.listening) await once(server.listen(port, HOST), "listening");
  const scheme = "setSecureContext" in server ? "https" : "http";
  return { url: `${scheme}://${HOST}:${(server.address() as AddressInfo).port}`, close() {} };
}

async function serverFor(target: object): Promise<Server> {
  if (typeof target === "function") return createServer(target as NodeListener);
  return (await ownServerOf(target)) ?? relayServer(await openTransport(target as Target, {}));
}

function exit(code: number): void {
  // What is still being written to a pipe would be lost.
  process.stdout.write("", () => process.stderr.write("", () => process.exit(code)));
}

function fail(error: unknown): void {
  console.error(error instanceof AppLoadError ? error.message : error);
  exit(1);
}

async function main({ app, port, parent }: Order): Promise<void> {
  const watchdog = new URL("watchdog.js", import.meta.url);
  new Worker(watchdog, { workerData: parent, execArgv: [], env: {} }).unref();
  process.once("disconnect", () => process.exit(1));

  const target = await loadApp(app);
  const server = await listen(target, port);
  async function obey(command: Command): Promise<void> {
    if (command === "describe")
      return report("alidade:document", isApp(target) ? target.openapi : null);
    await server.close();
    exit(0);
  }
  process.on("message", (command: Command) => void obey(command).catch(fail));
  report("alidade:url", server.url);
}

function report<Key extends keyof Reports>(key: Key, value: Reports[Key]): void {
  process.send?.({ [key]: value });
}

main(JSON.parse(process.argv.pop() ?? "")).catch(fail);
