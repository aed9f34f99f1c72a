import { hkdfSync } from "node:crypto";
import { ConfigurationError } from "../configuration-error.ts";

/** At least 32 bytes. In a list the first is used for new values, and the rest are still accepted. */
export type Secrets = string | Uint8Array | readonly (string | Uint8Array)[];

export function checkedSecret(owner: string, secret: unknown): Uint8Array {
  const bytes = typeof secret === "string" ? Buffer.from(secret) : secret;
  if (bytes instanceof Uint8Array && bytes.length >= 32) return bytes;
  throw new ConfigurationError(
    `${owner} needs a secret of at least 32 bytes. Make one with: openssl rand -base64 32`,
  );
}

/** A key for each secret. They differ by `purpose`, so one secret can serve several features. */
export function deriveKeys(
  owner: string,
  secrets: Secrets,
  purpose: string,
): [Buffer, ...Buffer[]] {
  const derive = (secret: unknown) =>
    Buffer.from(hkdfSync("sha256", checkedSecret(owner, secret), "", `alidade ${purpose}`, 32));
  const [first, ...rest] = [secrets].flat();
  return [derive(first), ...rest.map(derive)];
}
