import type { Api, Operation } from "./operation.ts";

const PLACEHOLDER = /\{([^{}]+)\}/g;

export function placeholdersIn(template: string): string[] {
  return Array.from(template.matchAll(PLACEHOLDER), ([, name = ""]) => name);
}

export function fillTemplate(template: string, textFor: (name: string) => string): string {
  const pieces = template.split(PLACEHOLDER);
  // Some documents tell operations on one path apart by a fragment, which is never sent.
  const literal = (text: string) => text.replace(/#.*/, "").replace(/[^!-~]+/g, encodeURIComponent);
  return pieces.map((piece, index) => (index % 2 === 0 ? literal(piece) : textFor(piece))).join("");
}

/** The still encoded values of a template's placeholders in a path, if it is of that template. */
export function matchTemplate(template: string, path: string): Record<string, string> | undefined {
  const match = matcherFor(template).exec(path);
  if (!match) return undefined;
  return Object.fromEntries(placeholdersIn(template).map((name, i) => [name, match[i + 1] ?? ""]));
}

const matchers = new Map<string, RegExp>();

function matcherFor(template: string): RegExp {
  let matcher = matchers.get(template);
  if (!matcher) {
    const source = fillTemplate(template.replace(/\/$/, ""), () => "\0").replace(
      /[$()*+.?[\\\]^{|}]/g,
      "\\$&",
    );
    matchers.set(template, (matcher = new RegExp(`^${source.replaceAll("\0", "([^/]+)")}/?$`)));
  }
  return matcher;
}

/** A template with its names left out, so that `/a/{id}` and `/a/{key}` compare equal. */
export function skeletonOf(template: string): string {
  return template.replace(PLACEHOLDER, "{}").replace(/(?<=.)\/$/, "");
}

/** The operation that a request is for. A literal segment beats a placeholder, from the left. */
export function operationAt(api: Api, method: string, path: string): Operation | undefined {
  const rank = ({ path: template }: Operation) =>
    skeletonOf(template)
      .split("/")
      .map((part) => (part === "{}" ? 2 : Number(part.includes("{}"))))
      .join("");
  return api.operations
    .filter((operation) => operation.method === method && matcherFor(operation.path).test(path))
    .sort((a, b) => rank(a).localeCompare(rank(b)))[0];
}
