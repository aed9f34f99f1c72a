import type { NameSnapshot, Preview, Snapshot, StoreSnapshot } from "../snapshot/model.ts";
import { fit, indented, section, table } from "./layout.ts";
import { type Line, line, plainText } from "./line.ts";
import { definerText } from "./name-text.ts";
import { routeTable } from "./route-text.ts";
import { expiryText, sizeText } from "./wording.ts";

export const NO_NAMES =
  'No layer defines a name. Add one with signatureNamespace: { Book }, and use it as ref("Book").';
export const NO_STORES =
  'No store exists yet. One appears when the app first calls app.stores.get("name").';

const LONGEST_VALUE = 60;

/** The routes, the namespace and the stores as plain text, for when there is no terminal. */
export function formatSnapshot({ origin, routes, namespace, stores, state }: Snapshot): string {
  const or = (lines: Line[], empty: string) => (lines.length > 0 ? lines : [line(empty)]);
  const stateRows = Object.entries(state).map(([key, value]) => [key, JSON.stringify(value)]);
  const ofAnApp = [
    ...section("Signature namespace", or(namespace.flatMap(nameLines), NO_NAMES)),
    ...section("Stores", or(stores.flatMap(storeLines), NO_STORES)),
    ...section("State", table(stateRows)),
  ];
  const lines = [
    ...section("Routes", or(routeTable(routes), "There are none.")),
    ...(origin === "app" ? ofAnApp : []),
  ];
  return plainText(lines.slice(1));
}

function nameLines({ name, type, layer, shadows, usedBy }: NameSnapshot): Line[] {
  const shadowed = shadows.map((old) => `; shadows ${definerText(old.layer)}`).join("");
  const users = usedBy.map(({ route }) => route).join(", ") || "no route";
  return [
    line(`${name} = ${type}`),
    line(`  defined by ${definerText(layer)}${shadowed}`),
    line(`  used by ${users}`),
  ];
}

function storeLines({ name, backend, entries, more, problem }: StoreSnapshot): Line[] {
  const rows = entries.map(({ key, size, expiresIn, value }) => [
    key,
    sizeText(size),
    expiryText(expiresIn),
    value && oneLine(value),
  ]);
  const note = problem ?? (more ? "… and more" : entries.length === 0 && "empty");
  return [
    line(`${name} (${backend})`),
    ...indented([...table(rows), ...(note ? [line(note)] : [])]),
  ];
}

function oneLine({ format, text }: Preview): Line {
  const flat = format === "json" ? text.replaceAll(/\n */g, " ") : text;
  return fit(line(format === "hex" ? "(binary)" : flat), LONGEST_VALUE);
}
