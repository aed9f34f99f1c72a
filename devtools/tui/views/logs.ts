import { maskText } from "../../secrets.ts";
import { dim, type Line, line, linesOf } from "../../text/line.ts";
import { Scroller } from "../scroller.ts";
import type { Session } from "../session.ts";
import type { Pane, View } from "../view.ts";

const KEPT_LINES = 1000;
const EMPTY = [line(dim("The app has printed nothing. What it logs or prints appears here."))];

export class LogsView implements View {
  readonly #session: Session;
  readonly #scroller = new Scroller({ follows: true });
  #lines: { raw: Line[]; masked: Line[] }[] = [];
  #total = 0;
  #seen = 0;

  constructor(session: Session) {
    this.#session = session;
  }

  get title(): string {
    const unseen = this.#total - this.#seen;
    return unseen > 0 ? `Logs +${Math.min(unseen, 99)}` : "Logs";
  }

  panes(): Pane[] {
    this.#seen = this.#total;
    const lines = this.#lines.flatMap(({ raw, masked }) => (this.#session.reveal ? raw : masked));
    const content = lines.length > 0 ? lines : EMPTY;
    return [{ focused: true, draw: (size) => this.#scroller.draw("Logs", content, size) }];
  }

  bindings() {
    return this.#scroller.bindings();
  }

  async refresh(): Promise<void> {
    const { lines, total } = await this.#session.subject.logs({ after: this.#total });
    const added = lines.map((text) => ({ raw: linesOf(text), masked: linesOf(maskText(text)) }));
    this.#lines = [...this.#lines, ...added].slice(-KEPT_LINES);
    this.#total = total;
  }
}
