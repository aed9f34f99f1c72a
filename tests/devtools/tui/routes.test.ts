import { App, get } from "alidade";
import { expect, test } from "vitest";
import { library } from "../library.ts";
import { inspect, KEY } from "./terminal.ts";

test("a route's detail explains it", async () => {
  const terminal = await inspect(library());
  await terminal.resize(160, 60);
  await terminal.shows(/query +page-size\?: number = 20/);
  await terminal.press(KEY.down);
  await terminal.shows(
    /POST \/v1\/loans +tests\/devtools\/library\.ts:\d+/,
    /middleware +timing +app[^]+guard +librariansOnly +handler[^]+handler +Loans\.lend/,
    /✗ fine +hidden: private/,
    /dueOn: string +renamed from due_on/,
    /└ pool +from controller Loans, overrides app/,
    /opt\.limit +handler +1[^]+overrides +controller Loans +5[^]+overrides +app +10/,
  );
  expect(terminal.screen()).not.toContain("t0p-s3cret");
  await terminal.press("R");
  await terminal.shows("t0p-s3cret", "revealed");
});

test("the filter narrows the list, says when nothing is left, and Esc clears it", async () => {
  const terminal = await inspect(library());
  await terminal.press("/post loans\r");
  await terminal.shows("Routes /post loans  1 of 1");
  await terminal.press("/q");
  await terminal.shows("No route has those words");
  await terminal.press(KEY.esc);
  await terminal.shows("Routes  2 of 3");
});

test("the tree shows each layer and what it sets", async () => {
  const terminal = await inspect(library());
  await terminal.press("tk");
  await terminal.shows(/ app[^]+ {4}router \/v1[^]+› {5}controller Loans/, /opt\.limit +5/);
  expect(terminal.screen()).toContain("controller Loans  2 routes");
});

test("2,000 routes are a window on a list, at any size", async () => {
  const routes = Array.from({ length: 2000 }, (_, n) => get(`/棚/${n}`, () => n));
  const terminal = await inspect(new App({ routes, openapi: null }));
  await terminal.press("G");
  await terminal.shows("2000 of 2000", "› GET    /棚/1999");
  expect(terminal.screen().match(/\/棚\//g)!.length).toBeLessThan(20);
  for (const [columns, rows] of [
    [160, 48],
    [41, 13],
    [80, 24],
  ] as const) {
    await terminal.resize(columns, rows);
    await terminal.shows("› GET    /棚/1999");
  }
});

test("Tab moves the heavy border, and the footer and the help follow it", async () => {
  const terminal = await inspect(library());
  await terminal.shows("┏━ Routes", "┌─ Detail", "/ filter");
  await terminal.press("\t");
  await terminal.shows("┌─ Routes", "┏━ Detail", "↑↓ scroll");
  expect(terminal.screen()).not.toContain("/ filter");
  await terminal.press("?");
  await terminal.shows("Keys in Routes", "reveal secrets", "go to a view");
});

test("the namespace view shows types, shadowing and type variables", async () => {
  const terminal = await inspect(library());
  await terminal.press("2j");
  await terminal.shows("defined by controller Loans", /type Note = \{ +│\n│ +text: string;/);
  expect(terminal.screen()).toMatch(/Shadows[^]+app +string/);
  await terminal.press("j");
  await terminal.shows("items: T[];", /GET \/v1\/loans +T = Loan/);
});

test.for([
  ["1", "There are no routes"],
  ["2", "No layer defines a name"],
  ["3", "No store exists yet"],
  ["4", "No request yet"],
  ["5", "Nothing has been fuzzed yet"],
  ["6", "The app has printed nothing"],
] as const)("view %s, when empty, says why", async ([key, reason]) => {
  const terminal = await inspect(new App({ openapi: null }));
  await terminal.press(key);
  await terminal.shows(reason);
  expect(terminal.screen()).toContain(`[${key} `);
});
