import type { FuzzReport } from "./report.ts";
import { formatFailure } from "./text.ts";

/** The report as JUnit XML, with one test case for each operation. */
export function formatJunit({ operations, failures, elapsedMs, seed }: FuzzReport): string {
  // With shards or `focus`, a sequence can find fault with an operation that is not itself fuzzed.
  const names = new Set(
    [...operations, ...failures].map(({ method, path }) => `${method} ${path}`),
  );
  const cases = [...names].map((name) => {
    const isNamed = ({ method, path }: { method: string; path: string }) =>
      `${method} ${path}` === name;
    const { skipped, warnings = [] } = operations.find(isNamed) ?? {};
    const own = failures.filter(isNamed);
    const children = [
      ...own.map(
        (each) =>
          `<failure type="${escaped(each.check)}" message="${attribute(each.message)}">${escaped(formatFailure(each))}</failure>`,
      ),
      ...(skipped === undefined ? [] : [`<skipped message="${attribute(skipped)}"/>`]),
      ...(warnings.length > 0 ? [`<system-out>${escaped(warnings.join("\n"))}</system-out>`] : []),
    ];
    const xml = `    <testcase classname="alidade.fuzz" name="${escaped(name)}">${children.join("")}</testcase>`;
    return { xml, failed: own.length > 0, skipped: skipped !== undefined };
  });
  const counts = `tests="${cases.length}" failures="${cases.filter((each) => each.failed).length}" skipped="${cases.filter((each) => each.skipped).length}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    "<testsuites>",
    `  <testsuite name="alidade fuzz" ${counts} errors="0" time="${elapsedMs / 1000}">`,
    `    <properties><property name="seed" value="${seed}"/></properties>`,
    ...cases.map(({ xml }) => xml),
    "  </testsuite>",
    "</testsuites>\n",
  ].join("\n");
}

/** A parser reads a line break in an attribute as a space. */
function attribute(text: string): string {
  return escaped(text).replaceAll("\n", "&#10;");
}

/** XML 1.0 cannot hold most control characters even as references. */
function escaped(text: string): string {
  return text
    .replace(/[^\P{Cc}\n]|[\p{Cs}\ufffe\uffff]/gu, "\ufffd")
    .replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
