import type { LayerSnapshot, NameSnapshot } from "../snapshot/model.ts";
import { section, table } from "./layout.ts";
import { bold, cyan, dim, type Line, line, linesOf } from "./line.ts";
import { layerText } from "./wording.ts";

/** Outside a route's own detail, a handler does need its name. */
export function definerText(layer: LayerSnapshot): string {
  return layerText(layer).replace(/^handler/, () => `handler ${layer.name}`);
}

export function nameDetail({ name, type, layer, shadows, usedBy }: NameSnapshot): Line[] {
  const users = usedBy.map(({ route, typeVariables }) => {
    const bindings = Object.entries(typeVariables).map((pair) => pair.join(" = "));
    return [route, cyan(bindings.join(", "))];
  });
  return [
    line(bold(name), dim(`  defined by ${definerText(layer)}`)),
    [],
    ...linesOf(`type ${name} = ${unfolded(type)}`, "cyan"),
    ...section("Shadows", table(shadows.map((old) => [definerText(old.layer), dim(old.value)]))),
    ...section("Used by", users.length > 0 ? table(users) : [line(dim("No route refers to it."))]),
  ];
}

/** A one-line type with each member of an object on a line of its own. */
function unfolded(type: string): string {
  let depth = 0;
  return type.replaceAll(/"(?:[^"\\]|\\.)*"|\{ | \}|; /g, (token) => {
    if (token.startsWith('"')) return token;
    depth += token === "{ " ? 1 : token === " }" ? -1 : 0;
    const margin = `\n${"  ".repeat(depth)}`;
    return token === " }" ? `;${margin}}` : token.trim() + margin;
  });
}
