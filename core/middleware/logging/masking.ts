import { looksSecret } from "../../secret-names.ts";

const MASK = "*****";
const DEEPEST = 32;

/** Hides the values that stand under a secret's name. */
export class Masker {
  readonly #extra: ReadonlySet<string>;

  constructor(extraNames: readonly string[]) {
    this.#extra = new Set(extraNames.map((name) => name.toLowerCase()));
  }

  hides(name: string): boolean {
    return looksSecret(name) || this.#extra.has(name.toLowerCase());
  }

  /** A copy of plain data, masked at every depth. */
  data(value: unknown, depth = 0): unknown {
    if (typeof value !== "object" || value === null || value instanceof Date) return value;
    if (depth > DEEPEST) return MASK;
    if (Array.isArray(value)) return value.map((item) => this.data(item, depth + 1));
    const entries = Object.entries(value);
    return Object.fromEntries(
      entries.map(([name, item]) => [name, this.hides(name) ? MASK : this.data(item, depth + 1)]),
    );
  }

  /** A query string or a form, as a record; a repeated name has a list. */
  fields(text: string): unknown {
    const fields = new Map<string, string[]>();
    for (const [name, value] of new URLSearchParams(text)) {
      const all = fields.get(name) ?? [];
      all.push(value);
      fields.set(name, all);
    }
    const entries = [...fields].map(([name, all]) => [name, all.length > 1 ? all : all[0]]);
    return this.data(Object.fromEntries(entries));
  }

  /** Headers such as `Referer` and `Location` hold URLs, with queries of their own. */
  headers(headers: Iterable<[string, string]>): unknown {
    const hideInUrl = (whole: string, name: string) =>
      this.hides(name) ? `${name}=${MASK}` : whole;
    const entries = [...headers].map(([name, value]) => [
      name,
      value.replace(/(?<=[?&#])([^=?&#]+)=[^&#]*/g, hideInUrl),
    ]);
    return this.data(Object.fromEntries(entries));
  }

  /** Any cookie may be a credential, so only the names are shown. */
  cookies(names: readonly string[]): unknown {
    return Object.fromEntries(names.map((name) => [name, MASK]));
  }

  /** Masks the segments that fill a secret's place in the route, as in `/reset/{token:str}`. */
  path(path: string, template = ""): string {
    const places = template.split("/");
    const segments = path.split("/").filter((segment) => segment !== "");
    const masked = segments.map((segment, index) => {
      // A parameter of type `path` is last, and takes all the remaining segments.
      const name = /^\{([^:}]+)/.exec(places[index + 1] ?? places.at(-1) ?? "")?.[1];
      return name && this.hides(name) ? MASK : segment;
    });
    return `/${masked.join("/")}`;
  }
}
