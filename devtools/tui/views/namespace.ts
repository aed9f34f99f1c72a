import type { NameSnapshot } from "../../snapshot/model.ts";
import { table } from "../../text/layout.ts";
import { dim, yellow } from "../../text/line.ts";
import { definerText, nameDetail } from "../../text/name-text.ts";
import { NO_NAMES } from "../../text/report.ts";
import { hasWords } from "../../text/route-text.ts";
import { Browser } from "../browser.ts";
import type { Session } from "../session.ts";
import type { View } from "../view.ts";

export function namespaceView(session: Session): View {
  const browser = new Browser<NameSnapshot & { index: number }>(session, {
    title: () => "Signature namespace",
    items: (filter) =>
      session.outline.namespace
        .map((entry, index) => ({ ...entry, index }))
        .filter(({ name, layer }) => hasWords(`${name} ${definerText(layer)}`, filter)),
    id: ({ index }) => index,
    rows: (entries) =>
      table(
        entries.map(({ name, layer, shadows, usedBy }) => [
          name,
          dim(definerText(layer)),
          dim(usedBy.length === 1 ? "1 route" : `${usedBy.length} routes`),
          shadows.length > 0 && yellow("shadows"),
        ]),
      ),
    empty(filter) {
      if (session.outline.origin !== "app") return "Only an Alidade App has a signature namespace.";
      return filter ? "No name or layer has those words." : NO_NAMES;
    },
    detailTitle: "Definition",
    detail: nameDetail,
    filterBy: "filter",
  });
  return { title: "Namespace", panes: () => browser.panes(), bindings: () => browser.bindings() };
}
