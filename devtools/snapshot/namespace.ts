import { remember } from "../../core/memo.ts";
import type { Sourced } from "../../core/routing/layer.ts";
import type { Schema } from "../../core/schema/schema.ts";
import type { GivenValue, NameSnapshot, RouteSnapshot } from "./model.ts";
import { originOf, overridden, type Survey } from "./provenance.ts";
import { writtenType } from "./written-type.ts";

type Entry = NameSnapshot & { usedBy: NameSnapshot["usedBy"][number][] };

/** Each definition of each name, outermost first. `routes` are the engine's, in the same order. */
export function namespaceOf(routes: readonly RouteSnapshot[], survey: Survey): NameSnapshot[] {
  const { engine } = survey;
  const entries = new Map<Sourced<Schema>, Entry>();

  function define(name: string, sourced: Sourced<Schema>): Entry {
    if (sourced.overrides) define(name, sourced.overrides);
    const given = ({ value, layer }: Sourced<Schema>): GivenValue => ({
      value: writtenType(value, { expand: true }),
      layer: originOf(survey, layer, "signatureNamespace", name),
    });
    return remember(entries, sourced, () => {
      const { value: type, layer } = given(sourced);
      return { name, type, layer, shadows: overridden(sourced).map(given), usedBy: [] };
    });
  }

  for (const [name, sourced] of engine.root.settings.signatureNamespace) define(name, sourced);
  for (const [index, { method, path, settings }] of engine.routes.entries()) {
    const names = routes[index]?.names ?? [];
    const variables = names.filter(({ kind }) => kind === "typeVar");
    const typeVariables = Object.fromEntries(variables.map(({ name, type }) => [name, type]));
    for (const [name, sourced] of settings.signatureNamespace) {
      const { usedBy } = define(name, sourced);
      if (names.some((use) => use.name === name)) {
        usedBy.push({ route: `${method} ${path}`, typeVariables });
      }
    }
  }
  return [...entries.values()].sort((a, b) => a.name.localeCompare(b.name, "en"));
}
