/** Markup that a template engine inserts as it is. */
export class SafeHtml {
  readonly #markup: string;

  /** The caller vouches for `markup`. */
  constructor(markup: string) {
    this.#markup = markup;
  }

  /** A template tag that escapes its values, for text and for quoted attributes. */
  static of(parts: TemplateStringsArray, ...values: readonly (string | SafeHtml)[]): SafeHtml {
    return new SafeHtml(String.raw({ raw: parts }, ...values.map(escaped)));
  }

  toString(): string {
    return this.#markup;
  }
}

function escaped(value: string | SafeHtml): string {
  if (value instanceof SafeHtml) return value.toString();
  return String(value).replace(/[&<>"']/g, (special) => `&#${special.charCodeAt(0)};`);
}
