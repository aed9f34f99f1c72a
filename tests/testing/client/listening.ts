import { once } from "node:events";
import http from "node:http";
import { onTestFinished } from "vitest";

/** The URL of a real server, which lives as long as the test. */
export async function listening(listener) {
  const server = http.createServer(listener);
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}
