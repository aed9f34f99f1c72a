import { engineOf } from "../app/internals.ts";
import { ConfigurationError } from "../configuration-error.ts";
import { exchangeOf } from "../http/connection.ts";
import { Deferred, Reply, type ReplyOptions } from "../http/reply.ts";
import { builtInHelpers } from "./built-in-helpers.ts";

const HTML = "text/html; charset=utf-8";

/** Renders a template with the app's `templateEngine`. It goes as HTML unless `mediaType` is set. */
export function template(
  name: string,
  context: object = {},
  options: ReplyOptions = {},
): Reply<Deferred> {
  const content = new Deferred(async (response, connection) => {
    const { templateEngine, templateHelpers = {} } = engineOf(connection.app).config;
    if (typeof templateEngine?.render !== "function") {
      throw new ConfigurationError(
        `template("${name}") needs the App option "templateEngine", such as a NunjucksEngine ` +
          'from "alidade/plugins/nunjucks".',
      );
    }
    const helpers = { ...builtInHelpers(connection, response.status) };
    for (const [key, helper] of Object.entries(templateHelpers)) helpers[key] = helper(connection);

    const rendered = { name, context: { ...context } };
    response.body = await templateEngine.render(name, rendered.context, helpers);
    if (!response.headers.has("content-type")) response.headers.set("content-type", HTML);
    exchangeOf(connection).template = rendered;
  });
  return new Reply(content, options);
}
