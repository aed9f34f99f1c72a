import { messageOf } from "../../../testing/fuzz/fuzz-error.ts";
import { DisconnectedError } from "../../attach/calls.ts";
import type { EntrySummary, Preview, StoreSummary } from "../../snapshot/model.ts";
import type { KeyPage } from "../../snapshot/stores.ts";
import { fit, table } from "../../text/layout.ts";
import { bold, dim, type Line, line, red } from "../../text/line.ts";
import { previewLines } from "../../text/request-text.ts";
import { expiryText, sizeText } from "../../text/wording.ts";
import { Browser } from "../browser.ts";
import { confirmation } from "../dialogs.ts";
import type { Binding } from "../keys.ts";
import type { Navigation, Session } from "../session.ts";
import type { Surface } from "../view.ts";

const PAGE = 200;
const OVERVIEW = 20;
const KEY_WIDTH = 16;
/** The size and the expiry, with their gaps. */
const FACTS_WIDTH = 34;

/** One store's keys, a page at a time. Only the keys on the screen have their values read. */
export class StoreKeys implements Surface {
  readonly store: StoreSummary;
  readonly #session: Session;
  readonly #navigation: Navigation;
  readonly #browser: Browser<string>;
  /** The cursors that led to this page. They hold for one prefix only. */
  #trail = { prefix: "", cursors: [] as string[] };
  #page: KeyPage | undefined;
  #entries = new Map<string, EntrySummary>();
  #value: { key: string; preview: Preview | undefined } | undefined;

  constructor(session: Session, navigation: Navigation, store: StoreSummary) {
    this.store = store;
    this.#session = session;
    this.#navigation = navigation;
    this.#browser = new Browser<string>(session, {
      title: () => `${store.name} (${store.backend})${this.#pageText()}`,
      items: () => this.#page?.keys ?? [],
      id: (key) => key,
      rows: (keys, width) => this.#rows(keys, width),
      empty: () => this.#emptyText(),
      detailTitle: "Value",
      detail: (key) => this.#detail(key),
      filterBy: "prefix",
    });
  }

  panes() {
    return this.#browser.panes();
  }

  bindings(): Binding[] {
    const key = this.#browser.selected;
    const next = this.#page?.cursor;
    const { cursors } = this.#trail;
    const text = this.#value?.key === key ? this.#value?.preview?.text : undefined;
    const bindings: (Binding | false)[] = [
      ...this.#browser.bindings(),
      next !== undefined && {
        keys: ["n"],
        does: "next page",
        run: () => this.#turn([...cursors, next]),
      },
      cursors.length > 0 && {
        keys: ["p"],
        does: "previous",
        run: () => this.#turn(cursors.slice(0, -1)),
      },
      key !== undefined && { keys: ["d"], does: "delete", run: () => this.#askToDelete(key) },
      text !== undefined && {
        keys: ["c"],
        does: "copy the value",
        minor: true,
        run: () => this.#navigation.copy("Value", text),
      },
    ];
    return bindings.filter((binding) => binding !== false);
  }

  /** The first keys, for the list of stores. */
  overview(): Line[] {
    const { keys = [], cursor, problem } = this.#page ?? {};
    if (keys.length === 0) return [line((problem ? red : dim)(this.#emptyText()))];
    const more = cursor !== undefined || keys.length > OVERVIEW;
    return [...this.#rows(keys.slice(0, OVERVIEW)), ...(more ? [line(dim("… and more"))] : [])];
  }

  async refresh(): Promise<void> {
    const prefix = this.#browser.filter;
    if (prefix !== this.#trail.prefix) this.#trail = { prefix, cursors: [] };
    try {
      await this.#fetch();
    } catch (error) {
      if (error instanceof DisconnectedError) throw error;
      this.#page = { keys: [], problem: messageOf(error) };
    }
  }

  async #fetch(): Promise<void> {
    const { subject, reveal } = this.#session;
    const store = this.store.name;
    const trail = this.#trail;
    const { prefix, cursors } = trail;
    const page = await subject.keys({ store, prefix, cursor: cursors.at(-1), limit: PAGE });
    if (trail !== this.#trail) return;
    this.#page = page;

    const key = this.#browser.selected;
    const at = key === undefined ? 0 : page.keys.indexOf(key);
    const reach = Math.max(OVERVIEW, this.#browser.visible.length);
    const keys = page.keys.slice(Math.max(0, at - reach), at + reach);
    const entries = await subject.entries({ store, keys });
    this.#entries = new Map(entries.map((entry) => [entry.key, entry]));
    if (key !== undefined)
      this.#value = { key, preview: await subject.value({ store, key, reveal }) };
  }

  #turn(cursors: string[]): void {
    this.#trail = { ...this.#trail, cursors };
    this.#page = undefined;
    this.#browser.select(undefined);
  }

  #askToDelete(key: string): void {
    const session = this.#session;
    const store = this.store.name;
    const remove = () => session.subject.deleteKey({ store, key });
    session.open(confirmation(session, `Delete from ${store} the key ${key}?`, remove));
  }

  #rows(keys: readonly string[], width = 72): Line[] {
    return table(
      keys.map((key) => {
        const entry = this.#entries.get(key);
        const size = entry ? sizeText(entry.size) : "";
        return [
          fit(line(key), Math.max(KEY_WIDTH, width - FACTS_WIDTH)),
          dim(size.padStart(8)),
          entry && dim(expiryText(entry.expiresIn)),
        ];
      }),
    );
  }

  #detail(key: string): Line[] {
    const entry = this.#entries.get(key);
    if (!entry || this.#value?.key !== key || !this.#value.preview) return [line(bold(key))];
    const { preview } = this.#value;
    const format = preview.format === "masked" ? "masked: R reveals it" : preview.format;
    const facts = [sizeText(entry.size), expiryText(entry.expiresIn), format].join(" · ");
    return [line(bold(key)), line(dim(facts)), [], ...previewLines(preview)];
  }

  #pageText(): string {
    const number = this.#trail.cursors.length + 1;
    return number > 1 || this.#page?.cursor !== undefined ? ` page ${number}` : "";
  }

  #emptyText(): string {
    const page = this.#page;
    if (!page) return "Looking…";
    if (page.problem) return page.problem;
    if (page.cursor !== undefined) return "No key so far. The next page may have some.";
    if (this.#browser.filter) return "No key begins with that.";
    return "It is empty. Keys appear here as the app sets them.";
  }
}
