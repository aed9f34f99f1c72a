import type { Snapshot, StoreSummary } from "../../snapshot/model.ts";
import { table } from "../../text/layout.ts";
import { dim, type Line, line, linesOf } from "../../text/line.ts";
import { NO_STORES } from "../../text/report.ts";
import { Browser } from "../browser.ts";
import type { Binding } from "../keys.ts";
import type { Navigation, Session } from "../session.ts";
import type { View } from "../view.ts";
import { StoreKeys } from "./store-keys.ts";

const STATE = Symbol("state");

/** The stores and the app's state. Entering a store shows its keys in their place. */
export class StoresView implements View {
  readonly title = "Stores";
  readonly #session: Session;
  readonly #navigation: Navigation;
  readonly #browser: Browser<StoreSummary | typeof STATE>;
  #stores: readonly StoreSummary[] | undefined;
  #state: Snapshot["state"] = {};
  /** Those of the selected store. */
  #keys: StoreKeys | undefined;
  #isEntered = false;

  constructor(session: Session, navigation: Navigation) {
    this.#session = session;
    this.#navigation = navigation;
    const isApp = session.outline.origin === "app";
    this.#browser = new Browser<StoreSummary | typeof STATE>(session, {
      title: () => "Stores and state",
      items: () => (isApp && this.#stores ? [...this.#stores, STATE] : []),
      id: (item) => (item === STATE ? item : item.name),
      rows: (items) =>
        table(items.map((it) => (it === STATE ? ["app.state"] : [it.name, dim(it.backend)]))),
      empty: () => (isApp ? "Looking…" : "Only an Alidade App has stores and state to show."),
      detailTitle: "Contents",
      detail: (item) => (item === STATE ? this.#stateLines() : this.#keysOf(item).overview()),
      enter: (item) =>
        item === STATE ? undefined : { does: "open", run: () => this.#enter(item) },
    });
  }

  panes() {
    return (this.#entered ?? this.#browser).panes();
  }

  bindings(): Binding[] {
    if (!this.#entered) return this.#browser.bindings();
    const leave = () => {
      this.#isEntered = false;
      this.#keys = undefined;
    };
    return [...this.#entered.bindings(), { keys: ["esc"], does: "stores", run: leave }];
  }

  async refresh(): Promise<void> {
    const { subject, reveal } = this.#session;
    if (this.#entered) return this.#entered.refresh();
    this.#stores = await subject.stores();
    const item = this.#browser.selected;
    if (item === STATE) this.#state = await subject.state({ reveal });
    else if (item) await this.#keysOf(item).refresh();
  }

  get #entered(): StoreKeys | undefined {
    return this.#isEntered ? this.#keys : undefined;
  }

  #enter(store: StoreSummary): void {
    this.#keysOf(store);
    this.#isEntered = true;
  }

  #keysOf(store: StoreSummary): StoreKeys {
    if (this.#keys?.store.name === store.name) return this.#keys;
    return (this.#keys = new StoreKeys(this.#session, this.#navigation, store));
  }

  #stateLines(): Line[] {
    const state =
      Object.keys(this.#state).length > 0
        ? linesOf(JSON.stringify(this.#state, undefined, 2))
        : [
            line(
              dim("The state is empty. Fill it with new App({ state }), or in a start-up hook."),
            ),
          ];
    return this.#stores?.length ? state : [...state, [], line(dim(NO_STORES))];
  }
}
