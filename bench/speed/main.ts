// Measures Alidade's build beside its peers. Usage: npm run bench [-- suite ...]
import { cpus, loadavg } from "node:os";
import { ROUNDS, type Row } from "./measure.ts";

const SUITES: Readonly<Record<string, () => Promise<{ default: () => AsyncIterable<Row> }>>> = {
  clients: () => import("./suites/clients.ts"),
  servers: () => import("./suites/servers.ts"),
  dtos: () => import("./suites/dtos.ts"),
  "start-up": () => import("./suites/start-up.ts"),
  fuzzer: () => import("./suites/fuzzer.ts"),
  growth: () => import("./suites/growth.ts"),
  memory: () => import("./suites/memory.ts"),
};

const format = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

function line({ measure, unit, figures, target }: Row): string {
  const shown = Object.entries(figures).map(([name, value]) => `${name} ${format.format(value)}`);
  const verdict = target ? `${target.met ? "Met" : "**Missed**"}: ${target.text}` : "";
  return `| ${measure} (${unit}) | ${shown.join(", ")} | ${verdict} |`;
}

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SUITES);
const loaders = chosen.map((name) => {
  const load = SUITES[name];
  if (!load) throw new Error(`No suite "${name}". Choose from ${Object.keys(SUITES).join(", ")}.`);
  return load;
});

console.log(
  `Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}, ` +
    `load ${loadavg()[0]?.toFixed(1)}, medians of ${ROUNDS}\n`,
);
console.log("| Measure | Figures | Target |\n|---|---|---|");
for (const load of loaders) {
  const { default: suite } = await load();
  for await (const row of suite()) console.log(line(row));
}
