import type { DependencyNode, Injections } from "../../core/di/plan.ts";
import { type Inputs, parametersOf } from "../../core/handlers/inputs.ts";
import { describeErrors } from "../../core/openapi/error-responses.ts";
import { allParameters } from "../../core/openapi/parameters.ts";
import { isDocumentationRoute } from "../../core/openapi/routes.ts";
import type { ResolvedRoute } from "../../core/routing/resolved-route.ts";
import type { WireType } from "../../core/schema/wire/wire-type.ts";
import { describeFields, namesUsed, typeText } from "../schema/describe.ts";
import type { DependencySnapshot, ParameterSnapshot, RouteSnapshot } from "./model.ts";
import { pipelineOf } from "./pipeline.ts";
import { valueText } from "./plain-value.ts";
import { layerOf, originOf, overridden, type Survey } from "./provenance.ts";
import { settingsOf } from "./settings.ts";

export function routeSnapshot(route: ResolvedRoute, survey: Survey): RouteSnapshot {
  const { method, path, name, tags, handler, body, output, otherOutputs } = route;
  const wires = [...allParameters(route), body, output, ...otherOutputs.values()];
  const site = survey.sites.get(route);
  return {
    method,
    path,
    name,
    summary: handler.options.summary,
    tags,
    operation: site && `${method} ${site.path}`,
    source: isDocumentationRoute(route) ? undefined : handler.callSite.location,
    layers: route.layers.map(layerOf),
    parameters: parametersIn(route, survey),
    body: body && shapeOf(body.wire, body.mediaType),
    responses: responsesOf(route),
    pipeline: pipelineOf(route, survey),
    dependencies: dependencyTree(route.dependencies.inject, survey, new Set()),
    settings: settingsOf(route.settings, survey),
    names: namesUsed(wires.flatMap((each) => each?.wire?.definition ?? [])),
  };
}

function shapeOf(wire: WireType, mediaType: string | undefined) {
  return { mediaType, type: typeText(wire.definition, { depth: 0 }), fields: describeFields(wire) };
}

function responsesOf(route: ResolvedRoute): RouteSnapshot["responses"] {
  const { output, otherOutputs, handler } = route;
  if (handler.kind !== "http") {
    return output.isDeclared ? [{ status: "message", ...shapeOf(output.wire, undefined) }] : [];
  }
  const outputs = new Map([[route.status, output], ...otherOutputs]);
  const others = Object.keys({ ...describeErrors(route, []), ...handler.options.responses });
  const statuses = new Set([route.status, ...others.map(Number).filter(Number.isInteger)]);
  return [...statuses].map((status) => {
    const { wire, isDeclared } = outputs.get(status) ?? {};
    const shape = wire && shapeOf(wire, route.mediaType);
    return { status: String(status), ...((isDeclared || shape?.fields.length) && shape) };
  });
}

function parametersIn(route: ResolvedRoute, { reveal }: Survey): ParameterSnapshot[] {
  const readBy = (reader: string | undefined, inputs: Inputs) =>
    parametersOf(inputs)
      // Every provider is handed the path's values, whether or not it asked for them.
      .filter(({ wire }) => wire ?? reader === undefined)
      .map((parameter) => {
        const { source, wireName: name, wire } = parameter;
        const definition = wire?.definition;
        return {
          source,
          name,
          type: definition ? typeText(definition) : "type" in parameter ? parameter.type : "string",
          required: source === "path" || parameter.required,
          default: definition?.hasDefault ? valueText(definition.default, name, reveal) : undefined,
          readBy: reader,
        };
      });
  return [
    ...readBy(undefined, route.inputs),
    ...route.dependencies.nodes.flatMap(({ provider, inputs }) =>
      readBy(`dependency ${provider.value.token.name}`, inputs),
    ),
    ...route.middleware.flatMap(({ definition, inputs }) =>
      readBy(`middleware ${definition.name}`, inputs),
    ),
  ];
}

function dependencyTree(
  inject: Injections,
  survey: Survey,
  seen: Set<DependencyNode>,
): DependencySnapshot[] {
  const origin = ({ value, layer }: DependencyNode["provider"]) =>
    originOf(survey, layer, "dependencies", value);
  return inject.map(([argument, node]) => {
    const { provider } = node;
    const repeated = seen.has(node);
    seen.add(node);
    return {
      name: provider.value.token.name,
      argument,
      layer: origin(provider),
      cached: provider.value.cache,
      overrides: overridden(provider).map(origin),
      repeated,
      dependencies: repeated ? [] : dependencyTree(node.inject, survey, seen),
    };
  });
}
