import type { Plugin } from "../plugins/plugin.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import { REFINED } from "../schema/json-schema.ts";
import type { Definitions } from "../schema/wire/definitions.ts";
import type { OperationObject, ParameterObject, SecurityRequirement } from "./objects.ts";
import { describeParameters, middlewareOf } from "./parameters.ts";
import { describeBody } from "./request-body.ts";
import { describeResponses, mergeContent } from "./responses.ts";

const unlessEmpty = <List extends readonly unknown[]>(list: List) =>
  list.length > 0 ? list : undefined;

export function describeOperation(
  route: ResolvedRoute,
  operationId: string | undefined,
  definitions: Definitions,
  plugins: readonly Plugin[],
): OperationObject {
  const { summary, description, deprecated, externalDocs, extensions } = route.handler.options;
  return {
    operationId,
    summary,
    description,
    tags: unlessEmpty(route.tags),
    deprecated,
    externalDocs,
    parameters: unlessEmpty(describeParameters(route, definitions)),
    requestBody: route.body && describeBody(route.body, definitions),
    responses: describeResponses(route, definitions, plugins),
    security: unlessEmpty(securityOf(route)),
    ...extensions,
  };
}

/** The layers' requirements are alternatives. Every middleware runs, so each one's is needed too. */
function securityOf(route: ResolvedRoute): SecurityRequirement[] {
  const demands: (readonly SecurityRequirement[])[] = [
    route.settings.security.map(({ value }) => value),
    ...middlewareOf(route).map(({ definition }) => definition.security ?? []),
  ].filter((alternatives) => alternatives.length > 0);
  if (demands.length === 0) return [];
  return distinct(
    demands.reduce((all, next) => all.flatMap((one) => next.map((other) => both(one, other)))),
  );
}

function both(one: SecurityRequirement, other: SecurityRequirement): SecurityRequirement {
  const scopesOf = (scheme: string) => distinct([one[scheme] ?? [], other[scheme] ?? []].flat());
  return Object.fromEntries(
    Object.keys({ ...other, ...one }).map((scheme) => [scheme, scopesOf(scheme)]),
  );
}

function distinct<T>(items: readonly T[]): T[] {
  return [...new Map(items.map((each) => [JSON.stringify(each), each])).values()];
}

/** `/{id:int}` and `/{id:uuid}` are two routes, but a document has one place for them both. */
export function mergeOperations(first: OperationObject, second: OperationObject): OperationObject {
  const responses = { ...second.responses, ...first.responses };
  for (const [status, response] of Object.entries(first.responses ?? {})) {
    const content = mergeContent(response.content, second.responses?.[status]?.content);
    responses[status] = { ...response, content };
  }
  const content = mergeContent(first.requestBody?.content, second.requestBody?.content);
  const security = [first, second].flatMap((each) => each.security ?? {});
  return {
    ...first,
    tags: unlessEmpty(distinct([first.tags ?? [], second.tags ?? []].flat())),
    security: (first.security ?? second.security) && distinct(security),
    parameters: mergeParameters(first.parameters ?? [], second.parameters ?? []),
    requestBody: content && {
      required: Boolean(first.requestBody?.required && second.requestBody?.required),
      content,
    },
    responses,
  };
}

function mergeParameters(first: ParameterObject[], second: ParameterObject[]): ParameterObject[] {
  const twin = (list: ParameterObject[], one: ParameterObject) =>
    list.find((other) => other.name === one.name && other.in === one.in);
  return [...first, ...second.filter((each) => !twin(first, each))].map((parameter) => {
    const [one, other] = [twin(first, parameter), twin(second, parameter)];
    // Which constraints hold depends on the route that the path chooses.
    const anyOf = [one?.schema ?? {}, other?.schema ?? {}];
    const required = Boolean(one?.required && other?.required);
    return { ...parameter, required, schema: { anyOf, [REFINED]: true } };
  });
}
