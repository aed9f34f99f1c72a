import { fit, pad, wrap } from "../text/layout.ts";
import { dim, type Line, line, Span, textOf } from "../text/line.ts";
import { filterDialog } from "./dialogs.ts";
import type { Binding } from "./keys.ts";
import { movement, Scroller } from "./scroller.ts";
import type { Session } from "./session.ts";
import type { Drawing, Pane, Size, Surface } from "./view.ts";

export interface Listing<Item> {
  title(): string;
  items(filter: string): readonly Item[];
  /** Keeps the selection on an item while others come and go. */
  id(item: Item): unknown;
  /** Only the items on the screen are drawn, however many there are. */
  rows(items: readonly Item[], width: number): Line[];
  /** Why there are no items, and what would change that. */
  empty(filter: string): string;
  detailTitle: string;
  detail(item: Item): Line[];
  /** What `/` asks for. Without this there is no filter. */
  filterBy?: string;
  /** What Enter does in place of moving to the detail. */
  enter?(item: Item): Omit<Binding, "keys"> | undefined;
}

/** A list beside the detail of its selected item. Every view but the log is one. */
export class Browser<Item> implements Surface {
  filter = "";
  /** The items that were last drawn. */
  visible: readonly Item[] = [];

  readonly #session: Session;
  readonly #listing: Listing<Item>;
  readonly #detail = new Scroller();
  #selectedId: unknown;
  #index = 0;
  #top = 0;
  #height = 1;
  #inDetail = false;

  constructor(session: Session, listing: Listing<Item>) {
    this.#session = session;
    this.#listing = listing;
  }

  get selected(): Item | undefined {
    return this.#locate()[this.#index];
  }

  select(id: unknown, { inDetail = false } = {}): void {
    this.#selectedId = id;
    this.#index = 0;
    this.#inDetail = inDetail;
    this.#detail.rewind();
  }

  panes(): Pane[] {
    const items = this.#locate();
    const item = items[this.#index];
    if (item === undefined) return [{ focused: true, draw: (size) => this.#drawEmpty(size) }];
    const { detailTitle } = this.#listing;
    return [
      {
        focused: !this.#inDetail,
        wants: items.length,
        draw: (size) => this.#drawList(items, size),
      },
      {
        focused: this.#inDetail,
        draw: (size) => this.#detail.draw(detailTitle, this.#listing.detail(item), size),
      },
    ];
  }

  bindings(): Binding[] {
    const item = this.selected;
    if (item === undefined) return this.#filterBindings();
    const swap = () => (this.#inDetail = !this.#inDetail);
    if (this.#inDetail) {
      return [...this.#detail.bindings(), { keys: ["esc", "tab"], does: "list", run: swap }];
    }
    const enter = this.#listing.enter?.(item);
    return [
      ...movement("move", this.#height, (lines) => this.#move(lines)),
      ...(enter ? [{ ...enter, keys: ["enter"] }] : []),
      { keys: enter ? ["tab"] : ["tab", "enter"], does: "detail", run: swap },
      ...this.#filterBindings(),
    ];
  }

  #filterBindings(): Binding[] {
    const { filterBy } = this.#listing;
    if (filterBy === undefined) return [];
    const set = (filter: string) => {
      this.filter = filter;
      this.select(this.#selectedId);
    };
    const ask = () => filterDialog(this.#session, filterBy, this.filter, set);
    return [
      { keys: ["/"], does: filterBy, run: () => this.#session.open(ask()) },
      ...(this.filter ? [{ keys: ["esc"], does: "show all", run: () => set("") }] : []),
    ];
  }

  /** Gives the items, having found the selected one among them, or else its nearest neighbour. */
  #locate(): readonly Item[] {
    const items = this.#listing.items(this.filter);
    const found = items.findIndex((item) => this.#listing.id(item) === this.#selectedId);
    this.#index = found >= 0 ? found : Math.max(0, Math.min(this.#index, items.length - 1));
    const item = items[this.#index];
    if (item === undefined) this.#inDetail = false;
    else this.#selectedId = this.#listing.id(item);
    return items;
  }

  #move(lines: number): void {
    const items = this.#locate();
    const item = items[Math.max(0, Math.min(this.#index + lines, items.length - 1))];
    if (item !== undefined) this.select(this.#listing.id(item));
  }

  #title(): string {
    return this.#listing.title() + (this.filter && ` /${this.filter}`);
  }

  #drawEmpty({ width }: Size): Drawing {
    this.visible = [];
    const lines = wrap(line(dim(this.#listing.empty(this.filter))), width);
    return { title: this.#title(), lines };
  }

  #drawList(items: readonly Item[], { width, height }: Size): Drawing {
    const index = this.#index;
    const top = Math.min(Math.max(this.#top, index - height + 1), index, items.length - height);
    this.#top = Math.max(0, top);
    this.#height = height;
    this.visible = items.slice(this.#top, this.#top + height);
    const lines = this.#listing.rows(this.visible, width - 2).map((row, offset) => {
      if (this.#top + offset !== index) return line("  ", row);
      const whole = pad(fit(line("› ", row), width), width);
      return [new Span(textOf(whole), this.#inDetail ? "bold" : "inverse")];
    });
    return { title: this.#title(), note: `${index + 1} of ${items.length}`, lines };
  }
}
