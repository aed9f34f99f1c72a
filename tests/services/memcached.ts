import { findProgram, Service } from "./service.ts";

const program = findProgram("memcached");

export const hasMemcached = program !== undefined;

export async function startMemcached() {
  const service = await new Service({
    program: program!,
    args: (port) => ["-l", "127.0.0.1", "-p", `${port}`, "-U", "0", "-u", "nobody", "-vv"],
    ready: /server listening/,
  }).start();
  return Object.assign(service, { url: `127.0.0.1:${service.port}` });
}
