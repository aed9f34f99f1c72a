import { createPrivateKey, createPublicKey, KeyObject } from "node:crypto";
import type { JWTVerifyGetKey } from "jose";
import { ConfigurationError } from "../configuration-error.ts";
import { checkedSecret, type Secrets } from "../middleware/secrets.ts";

export interface JwtKeyOptions {
  /** For the HS algorithms. */
  secret?: Secrets;
  /** For the others: PEM text or a key. An app that only verifies needs no private key. */
  privateKey?: string | KeyObject;
  /** Default: that of `privateKey`. A function, such as jose's `createRemoteJWKSet`, picks the key. */
  publicKey?: string | KeyObject | JWTVerifyGetKey;
  /** The only one that tokens may use. Default: `HS256`. */
  algorithm?: `${"HS" | "RS" | "PS" | "ES"}${256 | 384 | 512}` | "EdDSA" | "Ed25519";
}

export interface JwtKeys {
  readonly algorithm: string;
  readonly signing: Uint8Array | KeyObject | undefined;
  readonly verifying: readonly JWTVerifyGetKey[];
}

export function jwtKeys(
  owner: string,
  { secret, privateKey, publicKey, algorithm = "HS256" }: JwtKeyOptions,
): JwtKeys {
  if (!/^((HS|RS|PS|ES)(256|384|512)|EdDSA|Ed25519)$/.test(algorithm)) {
    throw new ConfigurationError(`${owner}: "${algorithm}" is not a signing algorithm.`);
  }
  const pair = publicKey ?? privateKey;
  if (algorithm.startsWith("HS") === (pair !== undefined)) {
    throw new ConfigurationError(
      `${owner}: an HS algorithm takes a secret; a privateKey or publicKey needs another, such as "RS256".`,
    );
  }
  if (pair === undefined) {
    const [first, ...older] = [secret].flat();
    const secrets = [first, ...older].map((each) => checkedSecret(owner, each));
    return { algorithm, signing: secrets[0], verifying: secrets.map((key) => () => key) };
  }
  const signing = typeof privateKey === "string" ? createPrivateKey(privateKey) : privateKey;
  if (signing) checkFit(owner, signing, algorithm);
  if (typeof pair === "function") return { algorithm, signing, verifying: [pair] };
  const key = pair instanceof KeyObject && pair.type === "public" ? pair : createPublicKey(pair);
  checkFit(owner, key, algorithm);
  return { algorithm, signing, verifying: [() => key] };
}

const CURVES: Readonly<Record<string, string>> = {
  ES256: "prime256v1",
  ES384: "secp384r1",
  ES512: "secp521r1",
};

/** jose would find this out only with each token, and every request would fail. */
function checkFit(owner: string, key: KeyObject, algorithm: string): void {
  const { namedCurve = key.asymmetricKeyType, modulusLength = 0 } = key.asymmetricKeyDetails ?? {};
  const curve = algorithm.startsWith("Ed") ? "ed25519" : CURVES[algorithm];
  if (curve ? namedCurve === curve : modulusLength >= 2048) return;
  throw new ConfigurationError(
    `${owner}: the key does not fit ${algorithm}, which takes ${curve ? `the curve ${curve}` : "RSA of 2048 bits or more"}.`,
  );
}
