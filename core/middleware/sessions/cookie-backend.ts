import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";
import { refuseUnknownOptions } from "../../options.ts";
import { deriveKeys, type Secrets } from "../secrets.ts";
import type { SessionBackend, SessionContext, SessionData } from "./backend.ts";

const FORMAT = "1.";
const NONCE_SIZE = 12;
const TAG_SIZE = 16;

interface Payload {
  /** Milliseconds since 1970. A client may keep a cookie for as long as it likes. */
  expiresAt: number;
  data: SessionData;
}

/** Keeps each session in its cookie, encrypted with AES-256-GCM. A copy cannot be revoked. */
export class CookieSessionBackend implements SessionBackend {
  readonly #keys: [Buffer, ...Buffer[]];

  constructor(options: { secret: Secrets }) {
    this.#keys = deriveKeys("CookieSessionBackend", options?.secret, "session");
    refuseUnknownOptions("CookieSessionBackend", options, ["secret"]);
  }

  load(token: string, { cookieName }: SessionContext): SessionData | undefined {
    const sealed = Buffer.from(token.slice(FORMAT.length), "base64url");
    // The decoder forgives stray characters, which would give one session many spellings.
    if (token !== FORMAT + sealed.toString("base64url")) return undefined;
    if (sealed.length <= NONCE_SIZE + TAG_SIZE) return undefined;
    for (const key of this.#keys) {
      const payload = open(sealed, key, cookieName);
      if (payload) return payload.expiresAt > Date.now() ? payload.data : undefined;
    }
    return undefined;
  }

  save(
    data: SessionData,
    _token: string | undefined,
    { cookieName, maxAge }: SessionContext,
  ): string {
    const payload: Payload = { expiresAt: Date.now() + maxAge * 1000, data };
    const nonce = randomBytes(NONCE_SIZE);
    const cipher = createCipheriv("aes-256-gcm", this.#keys[0], nonce);
    cipher.setAAD(Buffer.from(FORMAT + cookieName));
    const parts = [
      nonce,
      cipher.update(JSON.stringify(payload)),
      cipher.final(),
      cipher.getAuthTag(),
    ];
    return FORMAT + Buffer.concat(parts).toString("base64url");
  }

  delete(): void {}
}

function open(sealed: Buffer, key: Buffer, cookieName: string): Payload | undefined {
  const decipher = createDecipheriv("aes-256-gcm", key, sealed.subarray(0, NONCE_SIZE));
  decipher.setAAD(Buffer.from(FORMAT + cookieName)).setAuthTag(sealed.subarray(-TAG_SIZE));
  const plain = decipher.update(sealed.subarray(NONCE_SIZE, -TAG_SIZE));
  try {
    return JSON.parse(Buffer.concat([plain, decipher.final()]).toString()) as Payload;
  } catch {
    return undefined;
  }
}
