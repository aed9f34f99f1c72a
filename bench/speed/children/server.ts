// Serves one contender on a loopback port, sends its URL to the parent, and ends with the parent.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo, Server } from "node:net";

const LOOPBACK = { host: "127.0.0.1", port: 0 };

async function listening(server: Server): Promise<string> {
  await once(server.listen(LOOPBACK), "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

const SERVERS: Readonly<Record<string, () => Promise<string>>> = {
  async Alidade() {
    const [{ serve }, { app }] = await Promise.all([
      import("alidade"),
      import("../apps/alidade.ts"),
    ]);
    return (await serve(app, LOOPBACK)).url;
  },
  async Fastify() {
    return (await import("../apps/fastify.ts")).app.listen(LOOPBACK);
  },
  async Hono() {
    const { createAdaptorServer } = await import("@hono/node-server");
    return listening(createAdaptorServer((await import("../apps/hono.ts")).app));
  },
  async bare() {
    return listening(createServer((await import("../apps/bare.ts")).listener));
  },
};

process.once("disconnect", () => process.exit());
process.send?.(await SERVERS[process.argv[2] ?? ""]?.());
