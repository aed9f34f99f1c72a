import { tmpdir } from "node:os";
import { findProgram, Service } from "./service.ts";

const program = findProgram("redis-server");

export const hasRedis = program !== undefined;

export async function startRedis() {
  const service = await new Service({
    program: program!,
    args: (port) => [
      "--bind",
      "127.0.0.1",
      "--port",
      `${port}`,
      "--save",
      "",
      "--dir",
      tmpdir(),
      "--dbfilename",
      `unused-${port}.rdb`,
    ],
    ready: /Ready to accept connections/i,
  }).start();
  return Object.assign(service, { url: `redis://127.0.0.1:${service.port}` });
}
