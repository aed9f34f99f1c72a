export const HTTP_METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"] as const;

export type HttpMethod = (typeof HTTP_METHODS)[number];

export function defaultStatus(method: string): number {
  if (method === "POST") return 201;
  return method === "DELETE" ? 204 : 200;
}

/** RFC 9110, sections 6.4.1 and 15.3.6. */
export function statusAllowsBody(status: number): boolean {
  return status >= 200 && status !== 204 && status !== 205 && status !== 304;
}
