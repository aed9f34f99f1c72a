import type { Connection } from "../../index.ts";

/** An element of the page, as htmx names it. */
interface HtmxElement {
  /** In lower case. */
  readonly tag: string;
  readonly id: string | undefined;
}

/** What htmx says of a request. Like any header, it is the client's word. */
export interface HtmxRequest {
  /** Whether a fragment will do. If not, htmx wants the whole page, to swap or to select from. */
  readonly partial: boolean;
  /** Whether it came from a link or form under `hx-boost`. */
  readonly boosted: boolean;
  /** Whether the user went back or forward. */
  readonly historyRestore: boolean;
  /** The address that the browser shows. */
  readonly currentUrl: URL | undefined;
  /** The element that made the request. */
  readonly source: HtmxElement | undefined;
  /** The element that the reply will be swapped into. */
  readonly target: HtmxElement | undefined;
  /** The user's answer, with htmx's `hx-prompt` extension. */
  readonly prompt: string | undefined;
}

/** The requests whose replies may depend on htmx's headers. */
export const inspected = new WeakSet<Connection>();

/** The details of a request that htmx made; for any other, `undefined`. */
export function htmxRequest(connection: Connection): HtmxRequest | undefined {
  inspected.add(connection);
  const { headers } = connection;
  const historyRestore = headers.get("hx-history-restore-request") === "true";
  // htmx leaves `HX-Request` out when it restores a page.
  if (headers.get("hx-request") !== "true" && !historyRestore) return undefined;
  const boosted = headers.get("hx-boosted") === "true";
  const type = headers.get("hx-request-type") ?? (boosted ? "full" : "partial");
  return {
    partial: type === "partial" && !historyRestore,
    boosted,
    historyRestore,
    currentUrl: URL.parse(headers.get("hx-current-url") ?? "") ?? undefined,
    source: elementNamed(headers.get("hx-source")),
    target: elementNamed(headers.get("hx-target")),
    prompt: decoded(headers.get("hx-prompt") ?? undefined),
  };
}

function elementNamed(header: string | null): HtmxElement | undefined {
  const [, tag, id] = /^([^#]+)(?:#(.*))?$/.exec(header ?? "") ?? [];
  return tag === undefined ? undefined : { tag, id: decoded(id) };
}

function decoded(text: string | undefined): string | undefined {
  try {
    return text && decodeURIComponent(text);
  } catch {
    return text;
  }
}
