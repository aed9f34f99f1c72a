import { refuseUnknownOptions, type Reply, reply, type ReplyOptions } from "../../index.ts";

export interface HtmxReplyOptions extends ReplyOptions {
  /** A selector for the element to swap, in place of `hx-target`. */
  retarget?: string;
  /** How to swap, in place of `hx-swap`. */
  reswap?: string;
  /** A selector for the part of the reply to use, in place of `hx-select`. */
  reselect?: string;
  /** Adds a URL to the history. `false` overrules `hx-push-url`. */
  pushUrl?: string | URL | false;
  /** Replaces the URL in the address bar. `false` overrules `hx-replace-url`. */
  replaceUrl?: string | URL | false;
  /** Has the browser load another page. */
  redirect?: string | URL;
  /** Has htmx fetch a path and swap it in, by default for the body, without loading a page. */
  location?: string | { path: string; target?: string; swap?: string; select?: string };
  /** Reloads the page. */
  refresh?: boolean;
  /** Events to fire on the source element: names, or a record of each one's `detail`. */
  trigger?: string | readonly string[] | Readonly<Record<string, unknown>>;
  /** Ends an `every` trigger, by the status 286. It needs the browser extension. */
  stopPolling?: boolean;
}

const OPTION_NAMES = [
  "retarget",
  "reswap",
  "reselect",
  "pushUrl",
  "replaceUrl",
  "redirect",
  "location",
  "refresh",
  "trigger",
  "stopPolling",
  "status",
  "mediaType",
  "headers",
  "cookies",
  "background",
];

/** Sends `content`, which may be another reply such as a template, with instructions for htmx. */
export function htmxReply<Content>(
  content: Reply<Content> | Content,
  options: HtmxReplyOptions,
): Reply<Content> {
  refuseUnknownOptions("htmxReply", options, OPTION_NAMES);
  const { location, trigger } = options;
  const headers = {
    "hx-retarget": asSelector(options.retarget),
    "hx-reswap": asSelector(options.reswap),
    "hx-reselect": asSelector(options.reselect),
    "hx-push-url": asUrl(options.pushUrl),
    "hx-replace-url": asUrl(options.replaceUrl),
    "hx-redirect": asUrl(options.redirect),
    // Always as JSON: htmx would read options out of a bare path.
    "hx-location":
      location && asLocation(typeof location === "string" ? { path: location } : location),
    "hx-refresh": options.refresh ? "true" : undefined,
    "hx-trigger": trigger && asJson(eventsOf(trigger)),
  };
  const { status, mediaType, cookies, background } = options;
  const usual = { status, mediaType, cookies, background, headers: options.headers };
  const own = { status: options.stopPolling ? 286 : undefined, headers };
  return reply(reply(content as Reply<Content>, usual), own);
}

/** htmx fails on a `null` detail, and JSON would drop an `undefined` one. */
function eventsOf(trigger: NonNullable<HtmxReplyOptions["trigger"]>): object {
  const isNames = typeof trigger === "string" || Array.isArray(trigger);
  const events = isNames ? [trigger].flat().map((name) => [name]) : Object.entries(trigger);
  return Object.fromEntries(events.map(([name, detail]) => [name, detail ?? {}]));
}

// A header holds only ASCII safely, so each kind of value is escaped in its own language.

function asJson(value: object): string {
  return JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${hex(unit).padStart(4, "0")}`);
}

/** A CSS escape swallows one blank after it. It gets its own only then, since blanks divide a swap's words. */
function asSelector(selector: string | undefined): string | undefined {
  return selector
    ?.replace(/[\t\n\f\r]/g, " ")
    .replace(/\\[ -~]|\\?([^ -~])( ?)/gu, (match, character?: string, blank = "") =>
      character ? `\\${hex(character).padStart(6, "0")}${blank}${blank}` : match,
    );
}

function asLocation(location: { path: string }): string {
  refuseScript(location.path);
  return asJson(location);
}

function asUrl(url: string | URL | false | undefined): string | undefined {
  if (url === undefined) return undefined;
  refuseScript(String(url));
  return String(url).replace(/[^!-~]+/g, (run) => encodeURI(Buffer.from(run).toString()));
}

/** Unlike a browser that follows an HTTP redirect, htmx would run it. `js:` is its own short form. */
function refuseScript(url: string): void {
  // Not by `URL.parse`, which gives up on scripts that htmx still runs, such as `js://[`.
  if (/^(js|javascript):/i.test(url.replace(/[\s\p{Cc}]/gu, ""))) {
    throw new TypeError("htmxReply cannot send the browser to a javascript: or js: URL");
  }
}

function hex(character: string): string {
  return (character.codePointAt(0) ?? 0).toString(16);
}
