import { execFile } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { chown, mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { findProgram, Service } from "./service.ts";

const DEBIAN = "/usr/lib/postgresql";
const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN) : [];
const program = findProgram(
  "postgres",
  versions.map((version) => join(DEBIAN, version, "bin")),
);

// PostgreSQL refuses to run as root.
const NOBODY = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : undefined;

export const hasPostgres = program !== undefined;

export async function startPostgres() {
  const data = await mkdtemp(join(tmpdir(), "alidade-postgres-"));
  if (NOBODY) await chown(data, NOBODY.uid, NOBODY.gid);
  const options = { ...NOBODY, cwd: data };
  const settings = ["-U", "test", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"];
  await promisify(execFile)(join(dirname(program!), "initdb"), ["-D", data, ...settings], options);
  const service = await new Service({
    program: program!,
    args: (port) => ["-D", data, "-h", "127.0.0.1", "-p", `${port}`, "-k", "", "-F"],
    ready: /ready to accept connections/,
    stopSignal: "SIGINT",
    gentleSignal: "SIGTERM",
    options,
    cleanUp: () => rm(data, { recursive: true, force: true }),
  }).start();
  return Object.assign(service, { url: `postgres://test@127.0.0.1:${service.port}/postgres` });
}
