import { resolveBody } from "../dto/body.ts";
import type { Dto } from "../dto/dto.ts";
import { type DataDeclaration, dtoData, DtoDataDeclaration } from "../dto/dto-data.ts";
import { resolveOutput } from "../dto/output.ts";
import type { HandlerOptions } from "../handlers/handler.ts";
import { limitOf } from "../http/limits.ts";
import type { PluginAnswers } from "../plugins/answers.ts";
import type { Direction } from "../schema/json-schema.ts";
import type { Schema } from "../schema/schema.ts";
import type { ResolvedRoute } from "./resolved-route.ts";
import type { Settings } from "./settings.ts";

/** How a route's request and replies travel. */
export function resolveBodies(
  { data, dataEncoding, returns, responses = {} }: HandlerOptions,
  settings: Settings,
  plugins: PluginAnswers,
): Pick<ResolvedRoute, "body" | "output" | "otherOutputs"> {
  const { schemaContext: context } = settings;

  /** What a layer says beats a plugin, and so does its `null`. */
  function dtoFor(schema: Schema | undefined, direction: Direction): Dto | null | undefined {
    const given = direction === "input" ? settings.dto : (settings.returnDto ?? settings.dto);
    return given ? given.value : schema && plugins.dtoFor(schema, direction, context);
  }

  function bodyOf(declared: DataDeclaration) {
    const isDtoData = declared instanceof DtoDataDeclaration;
    const schema = plugins.schemaFor("data", isDtoData ? declared.model : declared);
    const dto = dtoFor(schema, "input");
    const maxProblems = limitOf(settings, "maxProblems");
    return resolveBody(
      { data: isDtoData ? dtoData(schema) : schema, dataEncoding, dto, maxProblems },
      context,
    );
  }

  function outputOf(schema: Schema | undefined, dto = dtoFor(schema, "output")) {
    return resolveOutput({ returns: schema, dto, data: body?.wire.definition.raw }, context);
  }

  const body = data && bodyOf(data);
  const others = Object.entries(responses).flatMap(([status, response]) => {
    const { schema, dto } = "~standard" in response ? { schema: response } : response;
    return schema ? [[Number(status), outputOf(schema, dto)] as const] : [];
  });
  return {
    body,
    output: outputOf(returns && plugins.schemaFor("returns", returns)),
    otherOutputs: new Map(others),
  };
}
