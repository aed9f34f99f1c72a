import type { Command } from "commander";
import type { App } from "../app/app.ts";
import type { AppConfig, AppOptions } from "../app/options.ts";
import type { Dependency } from "../di/dependency.ts";
import type { Provider } from "../di/provider.ts";
import type { Dto } from "../dto/dto.ts";
import type { ErrorBody } from "../handlers/recovery.ts";
import type { Connection } from "../http/connection.ts";
import type { HttpResponse } from "../http/response.ts";
import type { ExceptionClass } from "../openapi/config.ts";
import type { RouteInfo } from "../routing/resolved-route.ts";
import type { FieldDefinition } from "../schema/field-definition.ts";
import type { Direction, JsonSchema } from "../schema/json-schema.ts";
import type { Schema } from "../schema/schema.ts";

/**
 * Extends an app, through whichever hooks it has. None may be async. Plugins run in the order
 * listed; of the hooks that end in `For`, the first plugin to give an answer wins.
 */
export interface Plugin {
  /** Unique in an app. The inspector shows it beside what the plugin added. */
  readonly name: string;
  /** Changes the app's options, in place or by returning others, after the app's own hooks. */
  onAppInit?(config: AppConfig): AppOptions | void;
  /** A provider for a token that a route needs and none of its layers provides. */
  providerFor?(token: Dependency): Provider | undefined;
  /** The schema of a `data` or `returns` that is not a schema itself, such as a table. */
  schemaFor?(model: object): Schema | undefined;
  /** A DTO for a route's `data` or `returns`, where no layer gives one. */
  dtoFor?(field: FieldDefinition, direction: Direction): Dto | undefined;
  /** Sees each route once all are resolved. It may throw, to refuse the app. */
  receiveRoute?(route: RouteInfo): void;
  /** What the OpenAPI document says of a type, at any depth, in place of what it would say. */
  jsonSchemaFor?(field: FieldDefinition, direction: Direction): JsonSchema | undefined;
  /** The reply to an error that no exception handler took. `usual` is safe to show. */
  errorReplyFor?(
    error: unknown,
    usual: ErrorBody,
    connection: Connection,
  ): HttpResponse | undefined;
  /** What the OpenAPI document says of that reply, for a class that a route raises. */
  errorSchemaFor?(type: ExceptionClass): { mediaType: string; schema: JsonSchema } | undefined;
  /** Adds commands to `alidade`. The app is not started. */
  onCliInit?(cli: Command, app: App): void;
}

export type PluginHook = Exclude<keyof Plugin, "name">;

export const PLUGIN_HOOKS: readonly PluginHook[] = [
  "onAppInit",
  "providerFor",
  "schemaFor",
  "dtoFor",
  "receiveRoute",
  "jsonSchemaFor",
  "errorReplyFor",
  "errorSchemaFor",
  "onCliInit",
];
