import type { LayerSnapshot, RouteSnapshot } from "../../snapshot/model.ts";
import { section, table } from "../../text/layout.ts";
import { bold, cyan, dim, type Line, line, type Part } from "../../text/line.ts";
import { handlerName, matchesRoute, routeDetail } from "../../text/route-text.ts";
import { layerText, methodSpan } from "../../text/wording.ts";
import { Browser } from "../browser.ts";
import type { Binding } from "../keys.ts";
import type { Navigation, Session } from "../session.ts";
import type { View } from "../view.ts";

interface RouteRow {
  readonly index: number;
  readonly route: RouteSnapshot;
  readonly depth: number;
}

interface LayerRow {
  readonly id: string;
  readonly layer: LayerSnapshot;
  readonly depth: number;
  readonly routes: RouteSnapshot[];
}

type Row = RouteRow | LayerRow;

export class RoutesView implements View {
  readonly title = "Routes";
  readonly #session: Session;
  readonly #navigation: Navigation;
  readonly #browser: Browser<Row>;
  #asTree = false;
  /** Thousands of routes are not filtered again for every frame. */
  #cached: { from: readonly unknown[]; rows: Row[] } | undefined;

  constructor(session: Session, navigation: Navigation) {
    this.#session = session;
    this.#navigation = navigation;
    this.#browser = new Browser<Row>(session, {
      title: () => (this.#asTree ? "Layers" : "Routes"),
      items: (filter) => this.#rows(filter),
      id: (row) => ("route" in row ? row.index : row.id),
      rows: (rows) => table(rows.map(rowCells)),
      empty: (filter) =>
        filter
          ? "No route has those words in its method, path, name or tags."
          : 'There are no routes. Add one with new App({ routes: [get("/", () => "hello")] }).',
      detailTitle: "Detail",
      detail: (row) => ("route" in row ? routeDetail(row.route) : layerDetail(row)),
      filterBy: "filter",
    });
  }

  get selectedRoute(): number | undefined {
    const row = this.#browser.selected;
    return row && "route" in row ? row.index : undefined;
  }

  panes() {
    return this.#browser.panes();
  }

  bindings(): Binding[] {
    const route = this.selectedRoute;
    const bindings = this.#browser.bindings();
    if (route !== undefined) {
      const json = () => JSON.stringify(this.#session.outline.routes[route], undefined, 2);
      bindings.push(
        { keys: ["s"], does: "send", run: () => this.#navigation.compose(route) },
        { keys: ["f"], does: "fuzz", run: () => this.#navigation.fuzz(route) },
        {
          keys: ["c"],
          does: "copy as JSON",
          minor: true,
          run: () => this.#navigation.copy("JSON", json()),
        },
      );
    }
    if (this.#session.outline.origin === "app") {
      const does = this.#asTree ? "flat" : "tree";
      bindings.push({ keys: ["t"], does, run: () => (this.#asTree = !this.#asTree) });
    }
    return bindings;
  }

  #rows(filter: string): Row[] {
    const { routes } = this.#session.outline;
    const from = [routes, filter, this.#asTree];
    if (this.#cached?.from.every((each, index) => each === from[index])) return this.#cached.rows;
    const flat = routes
      .map((route, index) => ({ route, index, depth: 0 }))
      .filter(({ route }) => matchesRoute(route, filter));
    this.#cached = { from, rows: this.#asTree ? asTree(flat) : flat };
    return this.#cached.rows;
  }
}

/** Routes come in the order declared, so those of one layer are together. */
function asTree(flat: readonly RouteRow[]): Row[] {
  const open: LayerRow[] = [];
  return flat.flatMap(({ route, index }) => {
    const above = route.layers.slice(0, -1);
    const opened = above.flatMap((layer, depth) => {
      const current = open[depth];
      if (current && layerText(current.layer) === layerText(layer)) return [];
      const row = { id: `${index} ${depth}`, layer, depth, routes: [] };
      open.splice(depth, Infinity, row);
      return row;
    });
    open.length = above.length;
    for (const { routes } of open) routes.push(route);
    return [...opened, { route, index, depth: above.length }];
  });
}

function rowCells(row: Row): Part[] {
  const indent = "  ".repeat(row.depth);
  if (!("route" in row)) return [line(indent, bold(layerText(row.layer)))];
  const { method, path } = row.route;
  const shortMethod = method === "WEBSOCKET" ? "WS" : method;
  return [line(indent, methodSpan(shortMethod, 6), " ", path), dim(handlerName(row.route) ?? "")];
}

function layerDetail({ layer, routes }: LayerRow): Line[] {
  const isOwn = ({ layer: { kind, name } }: { layer: LayerSnapshot }) =>
    kind === layer.kind && name === layer.name;
  // What a layer sets is in the settings of any route below it, in force or overridden.
  const given = (routes[0]?.settings ?? []).flatMap(({ option, key, overrides, ...inForce }) =>
    [inForce, ...overrides]
      .filter(isOwn)
      .map(({ value }) => [key === undefined ? option : `${option}.${key}`, cyan(value)]),
  );
  return [
    line(bold(layerText(layer)), dim(`  ${routes.length} route${routes.length === 1 ? "" : "s"}`)),
    ...section("Sets", given.length > 0 ? table(given) : [line(dim("Nothing but its path."))]),
  ];
}
