import type { FuzzFailure, FuzzProgress, FuzzReport } from "../../../testing/fuzz/report/report.ts";
import { formatFailure, formatReport, plural } from "../../../testing/fuzz/report/text.ts";
import type { FuzzStatus } from "../../subject/subject.ts";
import { dim, green, type Line, line, linesOf, red } from "../../text/line.ts";
import { methodSpan } from "../../text/wording.ts";
import { Browser } from "../browser.ts";
import { confirmation } from "../dialogs.ts";
import type { Binding } from "../keys.ts";
import type { Navigation, Session } from "../session.ts";
import type { View } from "../view.ts";

const RUN = Symbol("the run");
const BAR_WIDTH = 30;

/** The run as a whole, and below it each finding. */
export class FuzzView implements View {
  readonly title = "Fuzz";
  readonly #session: Session;
  readonly #navigation: Navigation;
  readonly #browser: Browser<FuzzFailure | typeof RUN>;
  /** By token, whether a finding still failed when it was last replayed. */
  readonly #replays = new Map<string, boolean>();
  #status: FuzzStatus = { running: false };

  constructor(session: Session, navigation: Navigation) {
    this.#session = session;
    this.#navigation = navigation;
    this.#browser = new Browser<FuzzFailure | typeof RUN>(session, {
      title: () => "Findings",
      items: () => {
        const { running, report, error } = this.#status;
        return running || report || error ? [RUN, ...(report?.failures ?? [])] : [];
      },
      id: (item) => (item === RUN ? item : `${item.check} ${item.token}`),
      rows: (items) =>
        items.map((item) => (item === RUN ? headline(this.#status) : findingRow(item))),
      empty: () =>
        "Nothing has been fuzzed yet. Press a for all routes, or f for the one that is selected in Routes.",
      detailTitle: "Report",
      detail: (item) => (item === RUN ? runLines(this.#status) : this.#findingLines(item)),
    });
  }

  panes() {
    return this.#browser.panes();
  }

  bindings(): Binding[] {
    const bindings = this.#browser.bindings();
    const { subject } = this.#session;
    if (this.#status.running) {
      return [...bindings, { keys: ["x"], does: "stop", run: () => subject.stopFuzzing() }];
    }
    const item = this.#browser.selected;
    if (item && item !== RUN) {
      const { token, curl } = item;
      const replay = async () => this.#replays.set(token, await subject.replay({ token }));
      bindings.push(
        { keys: ["r"], does: "replay", run: replay },
        { keys: ["c"], does: "curl", run: () => this.#navigation.copy("curl", curl) },
      );
    }
    bindings.push({ keys: ["a"], does: "fuzz all", run: () => this.ask(undefined) });
    const route = this.#navigation.selectedRoute();
    if (route !== undefined)
      bindings.push({ keys: ["f"], does: "fuzz route", run: () => this.ask(route) });
    return bindings;
  }

  async refresh(): Promise<void> {
    this.#status = await this.#session.subject.fuzzing({ reveal: this.#session.reveal });
  }

  /** Offers to fuzz one route, or all. */
  ask(route: number | undefined): void {
    const session = this.#session;
    const operation = route === undefined ? undefined : session.outline.routes[route]?.operation;
    if (route !== undefined && operation === undefined) {
      throw new Error("The fuzzer goes by the OpenAPI document, and this route is not in it.");
    }
    const start = async () => {
      await session.subject.startFuzzing({ operation });
      this.#replays.clear();
      this.#browser.select(RUN);
    };
    const whose = session.about.servedAt ? "the running server's" : "the app's";
    const question = `Fuzzing writes and deletes ${whose} data. Fuzz ${operation ?? "all routes"}?`;
    session.open(confirmation(session, question, start));
  }

  #findingLines(failure: FuzzFailure): Line[] {
    const stillFails = this.#replays.get(failure.token);
    const verdict = stillFails
      ? red("Replayed: it still fails.")
      : green("Replayed: it passes now.");
    const [title = "", ...rest] = formatFailure(failure).split("\n");
    return [
      ...(stillFails === undefined ? [] : [line(verdict)]),
      line(red(title)),
      ...linesOf(rest.join("\n")),
    ];
  }
}

function headline({ running, progress, report }: FuzzStatus): Line {
  if (running) return line(`Running: ${plural(progress?.failures ?? 0, "finding")} so far`);
  if (!report) return line(red("The run could not be made"));
  const verdict = report.ok ? green("No findings") : red(plural(report.failures.length, "finding"));
  return line(
    verdict,
    ` in ${plural(report.requests, "request")}`,
    report.interrupted && ", stopped early",
  );
}

function findingRow({ check, method, path }: FuzzFailure): Line {
  return line(red("✗ "), methodSpan(method), ` ${path}  `, dim(check));
}

function runLines({ progress, report, error }: FuzzStatus): Line[] {
  if (error !== undefined) return linesOf(error, "red");
  if (report) return reportLines(report);
  return progress ? progressLines(progress) : [line(dim("Starting…"))];
}

function progressLines({ done, total, requests, current }: FuzzProgress): Line[] {
  const share = total > 0 ? done / total : 0;
  const full = Math.round(share * BAR_WIDTH);
  return [
    line(
      green("█".repeat(full)),
      dim("░".repeat(BAR_WIDTH - full)),
      ` ${Math.round(share * 100)}%`,
    ),
    line(current),
    line(dim(plural(requests, "request"))),
  ];
}

/** The fuzzer's own report with its summary first, less the findings, which have rows of their own. */
function reportLines(report: FuzzReport): Line[] {
  const text = report.failures.reduce(
    (rest, failure) => rest.replace(`${formatFailure(failure)}\n\n`, ""),
    formatReport(report),
  );
  const lines = linesOf(text);
  return [...lines.slice(-1), [], ...lines.slice(0, -2)];
}
