import { relative } from "node:path";
import type { LayerSnapshot, RouteSnapshot } from "../snapshot/model.ts";
import { Span, type Style } from "./line.ts";

const METHOD_STYLES: Readonly<Record<string, Style>> = {
  GET: "green",
  POST: "yellow",
  PUT: "cyan",
  PATCH: "cyan",
  DELETE: "red",
};

export function methodSpan(method: string, width = 0): Span {
  return new Span(method.padEnd(width), METHOD_STYLES[method] ?? "plain");
}

export function statusSpan(status: number | string): Span {
  const text = String(status);
  return new Span(text, /^[123]/.test(text) ? "green" : text.startsWith("4") ? "yellow" : "red");
}

/** A route has only one handler, so that layer needs no name. */
export function layerText({ kind, name, plugin }: LayerSnapshot): string {
  const layer = kind === "app" || kind === "handler" ? kind : `${kind} ${name}`;
  return plugin === undefined ? layer : `${layer} (plugin ${plugin})`;
}

export function sourceText({ source }: RouteSnapshot): string | undefined {
  if (!source) return undefined;
  const near = relative(process.cwd(), source.file);
  return `${near.startsWith("..") ? source.file : near}:${source.line}`;
}

export function sizeText(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** Down to the second, so that it can be seen to tick. */
export function expiryText(seconds: number | undefined): string {
  if (seconds === undefined) return "no expiry";
  const left = Math.ceil(seconds);
  const days = Math.floor(left / 86_400);
  const clock = new Date((left % 86_400) * 1000).toISOString().slice(11, 19);
  return `expires in ${days > 0 ? `${days}d ` : ""}${clock}`;
}
