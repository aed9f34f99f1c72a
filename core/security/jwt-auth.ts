import { randomUUID } from "node:crypto";
import { errors, type JWTPayload, jwtVerify, type JWTVerifyOptions, SignJWT } from "jose";
import type { Awaitable } from "../awaitable.ts";
import { ConfigurationError } from "../configuration-error.ts";
import type { Connection } from "../http/connection.ts";
import { NotAuthorizedException, ServiceUnavailableException } from "../http/exceptions.ts";
import { wholeNumber } from "../middleware/built-in.ts";
import {
  AuthenticationMiddleware,
  type AuthenticationOptions,
  type AuthenticationResult,
  isSomebody,
} from "./authentication.ts";
import { type JwtKeyOptions, type JwtKeys, jwtKeys } from "./jwt-keys.ts";

/** The claims of a token that has been verified. */
export interface JwtClaims extends JWTPayload {
  sub: string;
  exp: number;
}

export interface JwtAuthOptions<User> extends AuthenticationOptions, JwtKeyOptions {
  /** Finds a valid token's user. Give nothing for one who is gone, or a token that is revoked. */
  retrieveUser: (claims: JwtClaims, connection: Connection) => Awaitable<User | null | undefined>;
  /** Put in new tokens, and required of those shown. */
  issuer?: string;
  audience?: string;
  /** Seconds that a new token lives. Default: one day. */
  expiresIn?: number;
  /** Seconds by which clocks may differ. Default: 0. */
  clockTolerance?: number;
}

export interface TokenOptions {
  claims?: JWTPayload;
  expiresIn?: number;
}

export const BEARER_SCHEME = {
  bearerToken: { type: "http", scheme: "bearer", bearerFormat: "JWT" },
} as const;

/** What jose throws when the key set cannot be had, which is no fault of the token. */
const KEY_SET_FAILURES = new Set(["ERR_JWKS_TIMEOUT", "ERR_JWKS_INVALID", "ERR_JOSE_GENERIC"]);

/** Authenticates by a JSON Web Token in `Authorization: Bearer`. `auth` is the token's claims. */
export class JwtAuth<User> extends AuthenticationMiddleware<User, JwtClaims> {
  protected readonly expiresIn: number;
  readonly #keys: JwtKeys;
  readonly #checks: JWTVerifyOptions & { issuer?: string };
  readonly #retrieveUser: JwtAuthOptions<User>["retrieveUser"];

  constructor(options: JwtAuthOptions<User>) {
    const { secret, privateKey, publicKey, algorithm, ...others } = options;
    const { retrieveUser, issuer, audience, expiresIn, clockTolerance, ...general } = others;
    super({ securitySchemes: BEARER_SCHEME, challenge: "Bearer", ...general });
    if (typeof retrieveUser !== "function") {
      throw new ConfigurationError(`${this.name} needs a retrieveUser function.`);
    }
    this.expiresIn = wholeNumber(`${this.name}: expiresIn`, expiresIn ?? 86_400, 1);
    this.#keys = jwtKeys(this.name, { secret, privateKey, publicKey, algorithm });
    const algorithms = [this.#keys.algorithm];
    this.#checks = { algorithms, issuer, audience, clockTolerance, requiredClaims: ["sub", "exp"] };
    this.#retrieveUser = retrieveUser;
  }

  /** Signs a token whose `sub` is `subject`, and whose `jti` is random unless `claims` has one. */
  async createToken(
    subject: string,
    { claims, expiresIn = this.expiresIn }: TokenOptions = {},
  ): Promise<string> {
    const { algorithm, signing } = this.#keys;
    if (!signing) throw new ConfigurationError(`${this.name} needs a privateKey to create tokens.`);
    if (typeof subject !== "string") throw new TypeError("A token's subject must be a string");
    const { issuer, audience } = this.#checks;
    const now = Math.floor(Date.now() / 1000);
    const defaults = { jti: randomUUID(), iss: issuer, aud: audience, iat: now };
    return new SignJWT({ ...defaults, ...claims, sub: subject })
      .setExpirationTime(now + expiresIn)
      .setProtectedHeader({ alg: algorithm, typ: "JWT" })
      .sign(signing);
  }

  async authenticate(
    connection: Connection,
  ): Promise<AuthenticationResult<User, JwtClaims> | undefined> {
    const token = this.tokenOf(connection);
    if (!token) return undefined;
    const claims = await this.#verify(token);
    const user = await this.#retrieveUser(claims, connection);
    if (!isSomebody(user)) throw invalidToken();
    return { user, auth: claims };
  }

  /** Where the token is found. Override it to look elsewhere. */
  protected tokenOf(connection: Connection): string | undefined {
    return /^bearer +(.+)$/i.exec(connection.headers.get("authorization") ?? "")?.[1];
  }

  async #verify(token: string): Promise<JwtClaims> {
    for (const key of this.#keys.verifying) {
      try {
        const { payload } = await jwtVerify<JwtClaims>(token, key, this.#checks);
        if (typeof payload.sub === "string") return payload;
      } catch (cause) {
        if (cause instanceof errors.JWTExpired) throw invalidToken("The token has expired");
        if (!(cause instanceof errors.JOSEError) || KEY_SET_FAILURES.has(cause.code)) {
          throw new ServiceUnavailableException({ cause });
        }
      }
    }
    throw invalidToken();
  }
}

/** RFC 6750, section 3.1. */
function invalidToken(detail = "The token is not valid"): NotAuthorizedException {
  const headers = { "www-authenticate": 'Bearer error="invalid_token"' };
  return new NotAuthorizedException(detail, { headers });
}
