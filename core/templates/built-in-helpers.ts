import { ConfigurationError } from "../configuration-error.ts";
import type { Connection } from "../http/connection.ts";
import { csrfField, csrfToken } from "../middleware/csrf.ts";
import type { TemplateValues } from "./engine.ts";
import { SafeHtml } from "./safe-html.ts";

/** What every template can use. `status` is that of the page being rendered. */
export function builtInHelpers(connection: Connection, status: number): TemplateValues {
  const { app } = connection;
  const token = () => {
    try {
      return csrfToken(connection);
    } catch (error) {
      // An error page shares the site's layout, but may be made where the middleware never ran.
      if (status >= 400 && error instanceof ConfigurationError) return "";
      throw error;
    }
  };
  return {
    request: connection,
    urlFor: (name: string, params?: TemplateValues) => app.urlFor(name, params),
    staticUrl: (name: string, path: string) => app.urlFor(name, { path }),
    csrfToken: token,
    csrfInput: (field = csrfField(connection)) =>
      SafeHtml.of`<input type="hidden" name="${field}" value="${token()}">`,
  };
}
