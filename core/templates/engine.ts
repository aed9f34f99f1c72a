import type { Connection } from "../http/connection.ts";

export type TemplateValues = Readonly<Record<string, unknown>>;

/** Turns a template's name and values into text. It escapes every value that is not `SafeHtml`. */
export interface TemplateEngine {
  /** `helpers` are for every template, imported ones too. A name in `context` hides a helper's. */
  render(name: string, context: TemplateValues, helpers: TemplateValues): string | Promise<string>;
}

/** Gives what templates see under the helper's name, often a function. It runs at each render. */
export type TemplateHelper = (connection: Connection) => unknown;

export interface RenderedTemplate {
  readonly name: string;
  /** As the handler gave it, without the helpers. */
  readonly context: TemplateValues;
}
