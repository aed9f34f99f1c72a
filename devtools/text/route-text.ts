import { STATUS_CODES } from "node:http";
import type { FieldDescription } from "../schema/describe.ts";
import type {
  DependencySnapshot,
  RouteSnapshot,
  SettingSnapshot,
  ShapeSnapshot,
} from "../snapshot/model.ts";
import { indented, section, table } from "./layout.ts";
import { bold, cyan, dim, type Line, line, type Part, yellow } from "./line.ts";
import { layerText, methodSpan, sourceText, statusSpan } from "./wording.ts";

/** One line for each route. */
export function routeTable(routes: readonly RouteSnapshot[]): Line[] {
  return table(
    routes.map((route) => {
      const guards = route.pipeline.filter(({ kind }) => kind === "guard").map(({ name }) => name);
      const plugin = route.layers.at(-1)?.plugin;
      return [
        methodSpan(route.method),
        route.path,
        handlerName(route),
        guards.length > 0 && `guards: ${guards.join(", ")}`,
        plugin ? `plugin ${plugin}` : sourceText(route),
      ];
    }),
  );
}

/** A handler with no name of its own is called by its method and path, which would say nothing new. */
export function handlerName({ layers, name }: RouteSnapshot): string | undefined {
  const called = layers.at(-1)?.name ?? name;
  return called?.includes(" /") ? undefined : called;
}

export function matchesRoute(route: RouteSnapshot, filter: string): boolean {
  const { method, path, name, tags, layers } = route;
  const text = [method, path, name, ...tags, ...layers.slice(1).map((layer) => layer.name)];
  return hasWords(text.join(" "), filter);
}

export function hasWords(text: string, filter: string): boolean {
  const lower = text.toLowerCase();
  return filter
    .toLowerCase()
    .split(" ")
    .every((word) => lower.includes(word));
}

/** All that is known of a route. */
export function routeDetail(route: RouteSnapshot): Line[] {
  const { method, path, summary, layers, body, responses, names } = route;
  const trail = layers.map((layer, index) =>
    index === layers.length - 1 && !layer.plugin
      ? (handlerName(route) ?? "handler")
      : layerText(layer),
  );
  const about = [summary, trail.join(" ▸ ") || route.name].filter((text) => text !== undefined);
  return [
    line(methodSpan(method), " ", bold(path), "  ", cyan(sourceText(route) ?? "")),
    ...about.map((text) => line(dim(text))),
    ...section("Pipeline", pipelineLines(route), "in running order"),
    ...section("Parameters", parameterLines(route)),
    ...section("Body", body ? shapeLines(undefined, body) : []),
    ...section(
      "Responses",
      responses.flatMap(({ status, ...shape }) =>
        shapeLines(line(statusSpan(status), " ", !shape.type && STATUS_CODES[status]), shape),
      ),
    ),
    ...section("Dependencies", table(dependencyRows(route.dependencies, undefined))),
    ...section("Names", table(names.map(({ name, type }) => [cyan(name), `= ${type}`]))),
    ...section("Settings", table(route.settings.flatMap(settingRows)), "and where each is from"),
  ];
}

function pipelineLines({ pipeline }: RouteSnapshot): Line[] {
  return table(
    pipeline.map(({ kind, name, layer }, index) => [
      dim(String(index + 1).padStart(pipeline.length > 9 ? 2 : 1)),
      kind === "guard" ? yellow(kind) : kind,
      kind === "handler" ? bold(name) : name,
      dim(layerText(layer)),
    ]),
  );
}

function parameterLines({ parameters }: RouteSnapshot): Line[] {
  return table(
    parameters.map(({ source, name, type, required, default: fallback, readBy }) => [
      dim(source),
      line(`${name}${required ? "" : "?"}: `, cyan(type), fallback && ` = ${fallback}`),
      readBy && dim(`for ${readBy}`),
    ]),
  );
}

function shapeLines(label: Part, { type, mediaType, fields = [] }: Partial<ShapeSnapshot>): Line[] {
  return [
    line(label, type && cyan(type), mediaType && dim(`  ${mediaType}`)),
    ...indented(table(fieldRows(fields, ""))),
  ];
}

function fieldRows(fields: readonly FieldDescription[], indent: string): Part[][] {
  return fields.flatMap(({ name, wireName, type, required, hidden, fields: inner }) => {
    if (hidden) return [[dim(`${indent}✗ ${name}`), yellow(`hidden: ${hidden}`)]];
    const field = line(`${indent}${wireName ?? name}${required ? "" : "?"}: `, cyan(type));
    return [[field, wireName && dim(`renamed from ${name}`)], ...fieldRows(inner, `${indent}  `)];
  });
}

function dependencyRows(nodes: readonly DependencySnapshot[], stem: string | undefined): Part[][] {
  return nodes.flatMap((node, index) => {
    const { name, argument, layer, cached, repeated, overrides } = node;
    const [branch, below] = index === nodes.length - 1 ? ["└ ", "  "] : ["├ ", "│ "];
    const notes = [
      `from ${layerText(layer)}`,
      cached && "cached",
      repeated && "same value as above",
      overrides.length > 0 && `overrides ${overrides.map(layerText).join(", ")}`,
    ];
    const label = argument === name ? name : `${name} as ${argument}`;
    return [
      [
        line(stem !== undefined && dim(stem + branch), label),
        dim(notes.filter(Boolean).join(", ")),
      ],
      ...dependencyRows(node.dependencies, stem === undefined ? "" : stem + below),
    ];
  });
}

function settingRows({ option, key, value, layer, overrides }: SettingSnapshot): Part[][] {
  return [
    [key === undefined ? option : `${option}.${key}`, dim(layerText(layer)), cyan(value)],
    ...overrides.map((old) => [yellow("  overrides"), dim(layerText(old.layer)), dim(old.value)]),
  ];
}
