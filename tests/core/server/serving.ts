import { connect } from "node:net";
import { App, serve } from "alidade";
import { onTestFinished } from "vitest";
import { recordingLogger } from "../recording.ts";

export async function serving(routes, appOptions = {}, options = {}) {
  const { logger, errors } = recordingLogger();
  const app = new App({ routes, logger, ...appOptions });
  const server = await serve(app, { port: 0, ...options });
  onTestFinished(() => server.close());
  return { ...server, app, errors };
}

export function rawSocket(url) {
  const socket = connect(Number(new URL(url).port), "127.0.0.1");
  onTestFinished(() => void socket.destroy());
  return socket;
}
