import type { RequestDetail, RequestSummary } from "../../subject/subject.ts";
import { requestDetail, requestRow } from "../../text/request-text.ts";
import { hasWords } from "../../text/route-text.ts";
import { Browser } from "../browser.ts";
import { Editor } from "../editor.ts";
import type { Binding } from "../keys.ts";
import type { Navigation, Session } from "../session.ts";
import type { View } from "../view.ts";

export class RequestsView implements View {
  readonly title = "Requests";
  readonly #session: Session;
  readonly #navigation: Navigation;
  readonly #browser: Browser<RequestSummary>;
  /** By route, what was last typed for it, so that leaving the editor loses nothing. */
  readonly #editors = new Map<number, Editor>();
  #requests: readonly RequestSummary[] = [];
  #detail: RequestDetail | undefined;

  constructor(session: Session, navigation: Navigation) {
    this.#session = session;
    this.#navigation = navigation;
    const served = session.about.servedAt ? " Those of the server's clients appear here too." : "";
    this.#browser = new Browser<RequestSummary>(session, {
      title: () => "History",
      items: (filter) =>
        this.#requests.filter(({ status, method, url }) =>
          hasWords(`${status} ${method} ${url}`, filter),
        ),
      id: ({ id }) => id,
      rows: (requests) => requests.map(requestRow),
      empty: (filter) =>
        filter
          ? "No request has those words in its status, method or URL."
          : `No request yet. Press s to send one to the route that is selected in Routes.${served}`,
      detailTitle: "Exchange",
      detail: ({ id }) => (this.#detail?.id === id ? requestDetail(this.#detail) : []),
      filterBy: "filter",
    });
  }

  panes() {
    return this.#browser.panes();
  }

  bindings(): Binding[] {
    const bindings = this.#browser.bindings();
    const detail = this.#detail;
    if (detail && detail.id === this.#browser.selected?.id) {
      const edit = async () =>
        this.#edit(new Editor(await this.#session.subject.redraft({ id: detail.id })));
      bindings.push(
        { keys: ["e"], does: "edit", run: edit },
        { keys: ["c"], does: "curl", run: () => this.#navigation.copy("curl", detail.curl) },
        { keys: ["t"], does: "test", run: () => this.#navigation.copy("Test", detail.test) },
      );
    }
    const route = this.#navigation.selectedRoute();
    if (route !== undefined)
      bindings.push({ keys: ["s"], does: "send", run: () => this.compose(route) });
    return bindings;
  }

  async refresh(): Promise<void> {
    const { subject, reveal } = this.#session;
    this.#requests = await subject.requests({ reveal });
    const id = this.#browser.selected?.id;
    this.#detail = id === undefined ? undefined : await subject.request({ id, reveal });
  }

  async compose(route: number): Promise<void> {
    const editor =
      this.#editors.get(route) ?? new Editor(await this.#session.subject.example({ route }));
    this.#editors.set(route, editor);
    this.#edit(editor);
  }

  #edit(editor: Editor): void {
    const session = this.#session;
    const send = async () => {
      const id = await session.subject.send({ draft: editor.text });
      this.#requests = await session.subject.requests({ reveal: session.reveal });
      this.#browser.filter = "";
      this.#browser.select(id, { inDetail: true });
      session.close();
    };
    const note = "method and path, headers, an empty line, the body";
    session.open({
      panes: () => [
        {
          focused: true,
          draw: (size) => ({ title: "Request", note, lines: editor.draw(size, session.reveal) }),
        },
      ],
      bindings: () => [
        { keys: ["ctrl+s"], does: "send", run: send },
        {
          keys: ["ctrl+u", "ctrl+k"],
          label: "ctrl+u/k",
          does: "erase to the start/end",
          run: (key) => editor.type(key),
        },
        { keys: ["esc"], does: "back", run: () => session.close() },
      ],
      type: (key) => editor.type(key),
    });
  }
}
