import { unescape } from "node:querystring";
import { FuzzError } from "../fuzz-error.ts";
import type { Credential, Operation } from "../openapi/operation.ts";
import type { Path } from "../schema/json.ts";
import { secretNamed } from "../wire/curl.ts";
import { type FuzzRequest, withQuery } from "../wire/request.ts";
import { percentEncode } from "../wire/styles.ts";
import type { BadCredentials } from "./case.ts";
import type { FuzzOptions } from "./options.ts";

type Fields = Readonly<Record<string, string | undefined>>;

const SENSITIVE = /auth|token|key|secret|passw|cookie|session|signature|credential|jwt|csrf/i;
const MADE_UP = "not-a-real-credential";

/** What the user gave to send with every request, and how to keep it out of reports. */
export class Credentials {
  readonly #declared: ReadonlySet<string>;
  readonly #query: readonly [string, string][];
  #headers: Readonly<Record<string, string>> = {};
  /** Every secret that was ever sent, with its name. */
  readonly #secrets = new Map<string, string>();

  constructor(
    operations: readonly Operation[],
    { headers = {}, query = {} }: Pick<FuzzOptions, "headers" | "query">,
  ) {
    this.#declared = new Set(
      operations.flatMap(({ credentials }) => credentials.map(({ name }) => name)),
    );
    this.#query = defined(query).map(([name, value]) => [name, percentEncode(value)]);
    for (const [name, value] of this.#query)
      if (this.isSecret(name)) this.#secrets.set(value, name);
    this.add(headers);
  }

  add(headers: Fields): void {
    const added = defined(headers).map(([name, value]) => [name.toLowerCase(), value] as const);
    const [wrong] =
      added.find(
        ([name, value]) => !/^[\w!#$%&'*+.^`|~-]+$/.test(name) || /[^\t -~\x80-\xff]/.test(value),
      ) ?? [];
    if (wrong !== undefined)
      throw new FuzzError(`HTTP cannot carry the name or value of the header "${wrong}".`);
    this.#headers = { ...this.#headers, ...Object.fromEntries(added) };
    for (const [name, value] of added) if (this.isSecret(name)) this.#secrets.set(value, name);
  }

  /** Keeps out of reports what a request carries for one parameter, if that is a secret. */
  hide({ location, name }: Credential, { url, headers }: FuzzRequest): void {
    if (!this.isSecret(name)) return;
    const header = location === "cookie" ? "cookie" : name.toLowerCase();
    const start = `${percentEncode(name)}=`;
    const value =
      location === "query"
        ? url
            .split(/[?&]/)
            .find((pair) => pair.startsWith(start))
            ?.slice(start.length)
        : headers[header];
    if (value) this.#secrets.set(value, location === "query" ? name : header);
  }

  isSecret(name: string): boolean {
    return (
      SENSITIVE.test(name) || this.#declared.has(name) || this.#declared.has(name.toLowerCase())
    );
  }

  /** Whether the user fixed this parameter, so that the generated value is never sent. */
  overrides([location, name]: Path): boolean {
    if (location === "query") return this.#query.some(([key]) => key === name);
    if (location === "cookie") return `; ${this.#headers.cookie}`.includes(`; ${String(name)}=`);
    return location === "header" && Object.hasOwn(this.#headers, String(name).toLowerCase());
  }

  attach(request: FuzzRequest): FuzzRequest {
    return joined(request, Object.entries(this.#headers), this.#query);
  }

  /**
   * Attaches bad credentials. Only the user's values for the operation's own parameters stay, since
   * anything else might be a credential that the document does not mention.
   */
  attachBad(
    request: FuzzRequest,
    operation: Operation,
    how: BadCredentials,
  ): FuzzRequest | undefined {
    const isParameter = ([key]: readonly [string, string]) =>
      operation.parameters.some(({ name }) => name.toLowerCase() === key.toLowerCase());
    const headers = Object.entries(this.#headers).filter(isParameter);
    const query = this.#query.filter(isParameter);
    const kept = headers.length + query.length;
    for (const credential of how === "missing" ? [] : operation.credentials) {
      const { location, name } = credential;
      const value =
        how === "altered"
          ? this.#altered(credential)
          : how === "wrong"
            ? madeUp(credential)
            : (credential.scheme ?? "");
      if (value === undefined) continue;
      if (location === "query") query.push([name, value]);
      else headers.push(location === "cookie" ? ["cookie", `${name}=${value}`] : [name, value]);
    }
    return how === "altered" && headers.length + query.length === kept
      ? undefined
      : joined(request, headers, query);
  }

  /** A real token with a character changed near its end, where a signature would be. */
  #altered({ location, name }: Credential): string | undefined {
    const real =
      location === "query"
        ? this.#query.find(([key]) => key === name)?.[1]
        : location === "header"
          ? this.#headers[name]
          : undefined;
    // The very last character of base64 may hold only padding bits.
    const altered = real?.replace(/\w(?=\w{3}=*$)/, (character) =>
      /[a-f]/i.test(character) ? "0" : "a",
    );
    if (altered === undefined || altered === real) return undefined;
    this.#secrets.set(altered, `altered_${name}`);
    return altered;
  }

  /** The request with each secret replaced by its name. */
  maskRequest(request: FuzzRequest): FuzzRequest {
    const headers = Object.entries(request.headers).map(([name, value]) => {
      const secret = this.isSecret(name) ? this.#secrets.get(value) : undefined;
      const given = name === "cookie" ? this.#headers.cookie : undefined;
      return [
        name,
        secret ? secretNamed(secret) : given ? value.replace(given, secretNamed(name)) : value,
      ];
    });
    const url = request.url.replace(
      /([?&]([^=&]*)=)([^&]*)/g,
      (pair, start: string, name: string, value: string) => {
        const secret = this.isSecret(name) ? this.#secrets.get(value) : undefined;
        return secret ? start + secretNamed(secret) : pair;
      },
    );
    return { ...request, url, headers: Object.fromEntries(headers) };
  }

  /** A text from the server, without any secret that it repeats, whole or in part. */
  scrub(text: string): string {
    let scrubbed = text;
    for (const [value, name] of this.#secrets) {
      const cookies =
        name === "cookie" ? value.split(";").map((pair) => pair.replace(/^[^=]*=/, "")) : [];
      const pieces = [value, unescape(value), value.replace(/^\w+ /, ""), ...cookies].filter(
        (piece) => piece.length >= 6,
      );
      for (const piece of pieces) scrubbed = scrubbed.replaceAll(piece, secretNamed(name));
    }
    return scrubbed;
  }
}

function defined(fields: Fields): [string, string][] {
  return Object.entries(fields).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, value]],
  );
}

function madeUp({ scheme }: Credential): string {
  if (scheme === undefined) return MADE_UP;
  return `${scheme} ${/^basic$/i.test(scheme) ? btoa(`nobody:${MADE_UP}`) : MADE_UP}`;
}

function joined(
  request: FuzzRequest,
  added: readonly (readonly [string, string])[],
  query: readonly [string, string][],
): FuzzRequest {
  if (added.length + query.length === 0) return request;
  const headers = { ...request.headers };
  for (const [name, value] of added) {
    if (name === "cookie") headers.cookie = headers.cookie ? `${value}; ${headers.cookie}` : value;
    else if (name !== "content-type" || headers[name] === undefined) headers[name] = value;
  }
  const url = withQuery(
    request.url,
    query.map(([name, value]) => `${percentEncode(name)}=${value}`),
  );
  return { ...request, url, headers };
}
