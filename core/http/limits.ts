/** What a request may cost. Any layer can set each limit, and `null` lifts it. */
export interface LimitOptions {
  /** Bytes in a body. Default: 10,000,000. */
  maxBodySize?: number | null;
  /** Bytes in one WebSocket message. Default: 10,000,000. */
  maxMessageSize?: number | null;
  /** Levels of lists and objects in JSON or MessagePack. Default: 256. */
  maxNesting?: number | null;
  /** Fields in a URL-encoded form, or parts in a multipart one. Default: 1,000. */
  maxFormFields?: number | null;
  /** Values in a query string. Default: 1,000. */
  maxQueryParameters?: number | null;
  /** Problems that one 400 lists. Default: 1,000. */
  maxProblems?: number | null;
}

export type LimitName = keyof LimitOptions;

export const DEFAULT_LIMITS: Readonly<Record<LimitName, number>> = {
  maxBodySize: 10_000_000,
  maxMessageSize: 10_000_000,
  maxNesting: 256,
  maxFormFields: 1000,
  maxQueryParameters: 1000,
  maxProblems: 1000,
};

/** The limits that some layer has set. */
export type LimitSettings = {
  readonly [Name in LimitName]?: { readonly value: number | null } | undefined;
};

export function limitOf(settings: LimitSettings, name: LimitName): number {
  const given = settings[name];
  return given ? (given.value ?? Infinity) : DEFAULT_LIMITS[name];
}
