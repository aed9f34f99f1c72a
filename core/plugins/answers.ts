import { ConfigurationError, declaredAt } from "../configuration-error.ts";
import type { Dependency } from "../di/dependency.ts";
import type { Provider } from "../di/provider.ts";
import type { Dto } from "../dto/dto.ts";
import { remember } from "../memo.ts";
import type { Sourced } from "../routing/layer.ts";
import type { SchemaContext } from "../schema/context.ts";
import { FieldDefinition } from "../schema/field-definition.ts";
import type { Direction } from "../schema/json-schema.ts";
import { isSchema, type Schema } from "../schema/schema.ts";
import { callHook, firstAnswer } from "./calling.ts";
import type { Model } from "./model.ts";
import type { Plugin } from "./plugin.ts";

/** What an app's plugins fill in where a route's layers are silent. */
export class PluginAnswers {
  readonly #plugins: readonly Plugin[];
  // Kept, so that routes share one provider, and with it a cached value.
  readonly #providers = new Map<Dependency, Sourced<Provider> | undefined>();

  constructor(plugins: readonly Plugin[]) {
    this.#plugins = plugins;
  }

  providerFor(token: Dependency): Sourced<Provider> | undefined {
    return remember(this.#providers, token, () => this.#askForProvider(token));
  }

  schemaFor(option: string, model: Model): Schema {
    if (isSchema(model)) return model;
    return declaredAt(option, () => {
      const schema = Object(model) === model && firstAnswer(this.#plugins, "schemaFor", model);
      if (schema) return schema;
      throw new ConfigurationError(
        `Expected a schema, such as z.string(), but got ${typeof model}. ` +
          "For a table or another library's model, add its plugin to the App.",
      );
    });
  }

  dtoFor(schema: Schema, direction: Direction, { namespace }: SchemaContext): Dto | undefined {
    if (!this.#plugins.some((plugin) => "dtoFor" in plugin)) return undefined;
    const field = FieldDefinition.from(schema, { namespace });
    return firstAnswer(this.#plugins, "dtoFor", field, direction);
  }

  #askForProvider(token: Dependency): Sourced<Provider> | undefined {
    for (const plugin of this.#plugins) {
      const value = callHook(plugin, "providerFor", token);
      if (!value) continue;
      if (value.token !== token) {
        throw new ConfigurationError(
          `Plugin "${plugin.name}" must answer for "${token.name}" with provide() of that token.`,
        );
      }
      return { value, layer: { kind: "app", name: "app", options: {}, plugin: plugin.name } };
    }
    return undefined;
  }
}
