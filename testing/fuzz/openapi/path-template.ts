import { remember } from "../../../core/memo.ts";
import { memo } from "../schema/memo.ts";
import { percentEncode } from "../wire/styles.ts";
import type { Api, Operation } from "./operation.ts";

const PLACEHOLDER = /\{([^{}]+)\}/g;

export function placeholdersIn(template: string): string[] {
  return Array.from(template.matchAll(PLACEHOLDER), ([, name = ""]) => name);
}

const splits = new Map<string, string[]>();

export function fillTemplate(template: string, textFor: (name: string) => string): string {
  const pieces = remember(splits, template, () =>
    // Some documents tell operations on one path apart by a fragment, which is never sent.
    template
      .replace(/#.*/s, "")
      .split(PLACEHOLDER)
      .map((piece, index) => (index % 2 === 0 ? piece.replace(/[^!-~]+/g, percentEncode) : piece)),
  );
  return pieces.reduce((path, piece, index) => path + (index % 2 === 0 ? piece : textFor(piece)));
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

const skeletons = new Map<string, string>();

/** A template with its names left out, so that `/a/{id}` and `/a/{key}` compare equal. */
export function skeletonOf(template: string): string {
  return remember(skeletons, template, () =>
    template.replace(PLACEHOLDER, "{}").replace(/(?<=.)\/$/, ""),
  );
}

const ranked = memo((api: Api) => {
  const rank = ({ path }: Operation) =>
    skeletonOf(path)
      .split("/")
      .map((part) => (part === "{}" ? 2 : Number(part.includes("{}"))))
      .join("");
  return api.operations.toSorted((a, b) => rank(a).localeCompare(rank(b)));
});

/** The operation that a request is for. A literal segment beats a placeholder, from the left. */
export function operationAt(api: Api, method: string, path: string): Operation | undefined {
  return ranked(api).find((each) => each.method === method && matcherFor(each.path).test(path));
}
