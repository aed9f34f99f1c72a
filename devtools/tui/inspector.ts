import { EventEmitter } from "node:events";
import { settlesWithin } from "../../core/timers.ts";
import { messageOf } from "../../testing/fuzz/fuzz-error.ts";
import { DisconnectedError } from "../attach/calls.ts";
import { table } from "../text/layout.ts";
import { bold, dim, line, linesOf, red } from "../text/line.ts";
import { sheet } from "./dialogs.ts";
import type { Binding } from "./keys.ts";
import type { Navigation, Session } from "./session.ts";
import type { View } from "./view.ts";
import { FuzzView } from "./views/fuzz.ts";
import { LogsView } from "./views/logs.ts";
import { namespaceView } from "./views/namespace.ts";
import { RequestsView } from "./views/requests.ts";
import { RoutesView } from "./views/routes.ts";
import { StoresView } from "./views/stores.ts";

/** How long the next key waits for the last one's work, which decides what that key will mean. */
const PATIENCE_MS = 2000;

/** The state of the whole TUI. It takes keys and says when it changed; `frameOf` lays it out. */
export class Inspector extends EventEmitter<{ change: []; quit: []; copy: [text: string] }> {
  readonly session: Session;
  readonly views: readonly View[];
  view: View;
  isDisconnected = false;

  readonly #logs: LogsView;
  /** The views that are fetching, and whether each has to fetch again afterwards. */
  readonly #refreshing = new Map<View, boolean>();
  readonly #typedAhead: string[] = [];
  #isBusy = false;

  constructor(session: Session) {
    super();
    const navigation: Navigation = {
      selectedRoute: () => routes.selectedRoute,
      compose: async (route) => {
        await requests.compose(route);
        this.view = requests;
      },
      fuzz: (route) => {
        fuzz.ask(route);
        this.view = fuzz;
      },
      copy: (what, text) => this.#copy(what, text),
    };
    const routes: RoutesView = new RoutesView(session, navigation);
    const requests = new RequestsView(session, navigation);
    const fuzz = new FuzzView(session, navigation);
    const stores = new StoresView(session, navigation);
    this.#logs = new LogsView(session);
    this.session = session;
    this.views = [routes, namespaceView(session), stores, requests, fuzz, this.#logs];
    this.view = routes;
  }

  /** The keys that work now. Where two have the same key, the first has it. */
  bindings(): Binding[] {
    const all = this.session.dialog?.bindings() ?? [...this.view.bindings(), ...this.#general()];
    return all.filter(({ keys: [key = ""] }, index) =>
      all.slice(0, index).every((earlier) => !earlier.keys.includes(key)),
    );
  }

  press(keys: readonly string[]): void {
    if (keys.includes("ctrl+c")) return void this.emit("quit");
    this.#typedAhead.push(...keys);
    if (!this.#isBusy) void this.#work();
  }

  /** Brings what is on the screen up to date. */
  refresh(): void {
    for (const view of new Set([this.view, this.#logs])) void this.#refresh(view);
  }

  async #work(): Promise<void> {
    this.#isBusy = true;
    for (let key; (key = this.#typedAhead.shift()) !== undefined;) {
      const pending = this.#handle(key);
      if (pending) await settlesWithin(PATIENCE_MS, pending);
    }
    this.#isBusy = false;
    this.emit("change");
    this.refresh();
  }

  #handle(key: string): Promise<unknown> | undefined {
    const { session } = this;
    session.notice = undefined;
    try {
      const binding = this.bindings().find(({ keys }) => keys.includes(key));
      const result = binding ? binding.run(key) : session.dialog?.type?.(key);
      if (result instanceof Promise) return result.catch((error: unknown) => this.#fail(error));
    } catch (error) {
      this.#fail(error);
    }
    return undefined;
  }

  async #refresh(view: View): Promise<void> {
    if (this.#refreshing.has(view)) return void this.#refreshing.set(view, true);
    do {
      this.#refreshing.set(view, false);
      await view.refresh?.().catch((error: unknown) => this.#fail(error));
      this.emit("change");
    } while (this.#refreshing.get(view));
    this.#refreshing.delete(view);
  }

  #fail(error: unknown): void {
    if (error instanceof DisconnectedError) this.isDisconnected = true;
    else this.session.notice = line(red(messageOf(error)));
  }

  #general(): Binding[] {
    const { session, views } = this;
    return [
      {
        keys: views.map((_, index) => String(index + 1)),
        label: `1–${views.length}`,
        does: "go to a view",
        minor: true,
        run: (key) => (this.view = views[Number(key) - 1] ?? this.view),
      },
      {
        keys: ["R"],
        does: session.reveal ? "mask secrets" : "reveal secrets",
        minor: true,
        run: () => this.#toggleReveal(),
      },
      { keys: ["?"], does: "keys", run: () => this.#help() },
      { keys: ["q"], does: "quit", run: () => this.emit("quit") },
    ];
  }

  async #toggleReveal(): Promise<void> {
    await this.session.toggleReveal();
    // A view that is out of sight must not keep a secret to flash when it comes back.
    for (const view of this.views) void this.#refresh(view);
  }

  #help(): void {
    const rows = this.bindings().map(({ keys, label, does }) => [
      bold(label ?? keys.join(" ")),
      does,
    ]);
    const note = line(dim("j and k move too. Ctrl+C quits from anywhere."));
    this.session.open(
      sheet(this.session, `Keys in ${this.view.title}`, [...table(rows), [], note]),
    );
  }

  #copy(what: string, text: string): void {
    this.emit("copy", text);
    this.session.open(sheet(this.session, what, linesOf(text)));
    this.session.notice = line(
      dim("Copied, if the terminal allows it. It is also printed when you quit."),
    );
  }
}
