import { readFileSync } from "node:fs";
import { createSecureContext } from "node:tls";
import type { ServeOptions } from "../../core/server/serve.ts";
import { messageOf } from "../../testing/fuzz/fuzz-error.ts";
import { UsageError } from "../usage-error.ts";

export interface RunFlags {
  host: string;
  port: number;
  socket?: string;
  cert?: string;
  key?: string;
  workers?: number;
  reload?: boolean;
  watch?: string[];
  ignore?: string[];
  debug?: boolean;
  inspect?: boolean;
  closeTimeoutMs: number;
}

export function serveOptionsFrom(flags: RunFlags): ServeOptions {
  const { host, port, socket, closeTimeoutMs } = flags;
  return { host, port, socket, tls: tlsFrom(flags), closeTimeoutMs };
}

function tlsFrom({ cert, key }: RunFlags): ServeOptions["tls"] {
  if (cert === undefined && key === undefined) return undefined;
  if (cert === undefined || key === undefined) {
    throw new UsageError("HTTPS needs both --cert and --key.");
  }
  try {
    const tls = { cert: readFileSync(cert), key: readFileSync(key) };
    createSecureContext(tls);
    return tls;
  } catch (error) {
    throw new UsageError(`Cannot serve HTTPS with ${cert} and ${key}: ${messageOf(error)}`);
  }
}
