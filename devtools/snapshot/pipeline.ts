import type { AppConfig } from "../../core/app/options.ts";
import { parametersOf } from "../../core/handlers/inputs.ts";
import { type StepKind, stepOf } from "../../core/handlers/steps.ts";
import type { Layer } from "../../core/routing/layer.ts";
import type { ResolvedRoute } from "../../core/routing/resolved-route.ts";
import type { StepSnapshot } from "./model.ts";
import { layerOf, originOf, type Survey } from "./provenance.ts";

/** The steps of a request that succeeds, named as its trace names them. A test holds the two equal. */
export function pipelineOf(route: ResolvedRoute, survey: Survey): StepSnapshot[] {
  const { settings, dependencies, layers, layer: own } = route;
  const [app = own] = layers;
  const step = (kind: StepKind, name: string, at = own) => ({ kind, name, layer: layerOf(at) });
  const given = (kind: StepKind, option: keyof AppConfig, item: { name: string }, at: Layer) => ({
    ...stepOf(kind, item, at),
    layer: originOf(survey, at, option, item),
  });
  const hook = (kind: "beforeRequest" | "afterRequest" | "afterResponse") => {
    const { value, layer = own } = settings[kind] ?? {};
    return value ? [given(kind, kind, value, layer)] : [];
  };
  const overHttp = (...steps: StepSnapshot[]) => (route.method === "WEBSOCKET" ? [] : steps);

  return [
    ...settings.middleware
      .filter(({ value }) => value.beforeRouting)
      .map(({ value, layer }) => given("middleware", "middleware", value, layer)),
    step("routing", "router", app),
    ...route.middleware.map((it) => given("middleware", "middleware", it.definition, it.layer)),
    ...settings.guards.map(({ value, layer }) => given("guard", "guards", value, layer)),
    ...(route.cache ? [step("cache", route.cache.store)] : []),
    ...overHttp(...hook("beforeRequest")),
    ...(readsAnything(route) ? [step("validation", "parameters and body")] : []),
    ...dependencies.nodes.map(({ provider: { value, layer } }) => ({
      ...step("dependency", value.token.name),
      layer: originOf(survey, layer, "dependencies", value),
    })),
    step("handler", own.name),
    ...overHttp(
      step("encoding", "reply"),
      ...hook("afterRequest"),
      ...(dependencies.nodes.length > 0 ? [step("cleanUp", "dependencies")] : []),
    ),
    ...survey.engine.config.beforeSend.map((fn) => given("beforeSend", "beforeSend", fn, app)),
    ...overHttp(
      ...[route.handler.options.background ?? []]
        .flat()
        .map((task) => step("background", stepOf("background", task, own).name)),
      ...hook("afterResponse"),
    ),
  ];
}

function readsAnything({ inputs, dependencies, body, method }: ResolvedRoute): boolean {
  const all = [inputs, ...dependencies.nodes.map((node) => node.inputs)];
  return (body !== undefined && method !== "WEBSOCKET") || all.flatMap(parametersOf).length > 0;
}
