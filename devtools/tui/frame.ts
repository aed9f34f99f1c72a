import { fit, pad, wrap } from "../text/layout.ts";
import { bold, dim, type Line, line, red, Span, textOf, widthOf, yellow } from "../text/line.ts";
import type { Inspector } from "./inspector.ts";
import type { Binding } from "./keys.ts";
import type { Pane, Size } from "./view.ts";

/** One screenful, every line of it cut to fit. */
export interface Frame {
  readonly header: Line;
  readonly stacked: boolean;
  readonly panes: readonly (readonly Line[])[];
  readonly footer: readonly Line[];
}

const SIDE_BY_SIDE_FROM = 120;
const SMALLEST = { width: 30, height: 10 };
/** A border and a cell of padding on each side; a border above and below. */
const BORDER = { width: 4, height: 2 };
const HEAVY = [["┏", "┓"], "┃", ["┗", "┛"], "━"] as const;
const LIGHT = [["┌", "┐"], "│", ["└", "┘"], "─"] as const;

export function frameOf(inspector: Inspector, { width, height }: Size): Frame {
  const stacked = width < SIDE_BY_SIDE_FROM;
  if (width < SMALLEST.width || height < SMALLEST.height) {
    return {
      header: fit(line("The terminal is too small."), width),
      stacked,
      panes: [],
      footer: [],
    };
  }
  const footer = footerOf(inspector, width);
  const body = { width, height: height - 1 - footer.length };
  const panes = inspector.session.dialog?.panes?.() ?? inspector.view.panes();
  const sizes = sizesOf(panes, body, stacked);
  const placed = panes.map((pane, index) => bordered(pane, sizes[index] ?? body));
  return { header: headerOf(inspector, width), stacked, panes: placed, footer };
}

function sizesOf(
  [list, detail]: readonly Pane[],
  { width, height }: Size,
  stacked: boolean,
): Size[] {
  if (!list || !detail) return [{ width, height }];
  if (!stacked) {
    const left = Math.min(64, Math.floor(width * 0.45));
    return [left, width - left].map((share) => ({ width: share, height }));
  }
  // Room is scarce, so the list shrinks to its selected row while the detail is being read.
  const most = list.focused ? Math.floor(height * 0.45) : 1 + BORDER.height;
  const top = Math.min(most, (list.wants ?? Infinity) + BORDER.height);
  return [top, height - top].map((share) => ({ width, height: share }));
}

/** The focused pane has the heavy border, which shows without colour too. */
function bordered(pane: Pane, outside: Size): Line[] {
  const width = outside.width - BORDER.width;
  const height = Math.max(0, outside.height - BORDER.height);
  const { title, note, lines } = pane.draw({ width, height });
  const [top, side, bottom, rule] = pane.focused ? HEAVY : LIGHT;
  const edge = (text: string) => new Span(text, pane.focused ? "cyan" : "dim");
  const label = fit(line(" ", bold(title), note && dim(`  ${note}`), " "), width);
  const rest = rule.repeat(width + 1 - widthOf(textOf(label)));
  return [
    line(edge(top[0] + rule), label, edge(rest + top[1])),
    ...Array.from({ length: height }, (_, index) =>
      line(edge(side), " ", pad(fit(lines[index] ?? [], width), width), " ", edge(side)),
    ),
    line(edge(bottom[0] + rule.repeat(width + 2) + bottom[1])),
  ];
}

function headerOf({ views, view, session, isDisconnected }: Inspector, width: number): Line {
  const tabs = views.flatMap((each, index) => {
    const label = `${index + 1} ${each.title}`;
    return each === view ? new Span(`[${label}]`, "inverse") : new Span(` ${label} `);
  });
  const room = width - widthOf(textOf(tabs)) - 1;
  const { reference, servedAt } = session.about;
  const warning = isDisconnected ? red("disconnected") : session.reveal && yellow("revealed");
  const name = dim(servedAt ?? reference);
  const both = line(warning, warning && "  ", name);
  const status = widthOf(textOf(both)) <= room ? both : line(warning);
  const gap = " ".repeat(Math.max(1, room + 1 - widthOf(textOf(status))));
  return fit(line(tabs, status.length > 0 && gap, status), width);
}

function footerOf(inspector: Inspector, width: number): Line[] {
  const { dialog, notice } = inspector.session;
  const gone = line(red("The app's process has ended. What is shown is no longer live."));
  const message = notice ?? dialog?.prompt?.() ?? (inspector.isDisconnected ? gone : undefined);
  const above = message ? wrap(message, width - 1).slice(0, 3) : [];
  return [...above, hintsOf(inspector.bindings(), width - 1)].map((each) => line(" ", each));
}

/** As many as fit. The last two, which lead to all the others and out, always stay. */
function hintsOf(bindings: readonly Binding[], width: number): Line {
  const hints = bindings
    .filter(({ minor }) => !minor)
    .map(({ keys, label, does }) => line(bold(label ?? keys[0] ?? ""), dim(` ${does}`)));
  const joined = () => hints.flatMap((hint, index) => line(index > 0 && "  ", hint));
  // Moving needs the least telling, so the first hints are the first to go.
  while (hints.length > 2 && widthOf(textOf(joined())) > width) hints.shift();
  return fit(joined(), width);
}
