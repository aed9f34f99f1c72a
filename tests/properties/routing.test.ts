import { App, get } from "alidade";
import fc from "fast-check";
import { expect, test } from "vitest";

const RUNS = { seed: 20_240_229, numRuns: 300 };

const RANK = { "{int}": 1, "{str}": 2, "{path}": 3 };
const part = fc.constantFrom("a", "b", "7", "{int}", "{str}");
const template = fc
  .tuple(fc.array(part, { maxLength: 3 }), fc.constantFrom([], [], ["{path}"]))
  .map(([parts, tail]) => [...parts, ...tail]);

function fits(parts, segments) {
  const lengthFits =
    parts.at(-1) === "{path}" ? segments.length >= parts.length : segments.length === parts.length;
  const partFits = (each, at) =>
    each === "{int}" ? /^\d+$/.test(segments[at]) : each in RANK || each === segments[at];
  return lengthFits && parts.every(partFits);
}

test("the trie picks what a scan of every route would: the most literal, left to right", async () => {
  const templates = fc.uniqueArray(template, {
    selector: (parts) => parts.join("/"),
    maxLength: 12,
  });
  const path = fc.array(fc.constantFrom("a", "b", "c", "7", "8"), { maxLength: 4 });
  const declare = (parts) => `/${parts.map((each, at) => each.replace("{", `{p${at}:`)).join("/")}`;
  const rank = (parts) => parts.map((each) => RANK[each] ?? 0).join("");

  const property = fc.asyncProperty(templates, path, async (all, segments) => {
    const app = new App({ routes: all.map((parts) => get(declare(parts), () => declare(parts))) });
    const [best] = all
      .filter((parts) => fits(parts, segments))
      .sort((a, b) => rank(a).localeCompare(rank(b)));
    const response = await app.fetch(`/${segments.join("/")}`);
    expect(response.ok ? await response.text() : response.status).toBe(best ? declare(best) : 404);
  });
  await fc.assert(property, RUNS);
});

const echo = new App({
  routes: [
    get("/{tag:str}", { name: "echo" }, ({ params, request }) => [params.tag, [...request.query]]),
  ],
});

test("any text comes back whole from urlFor, and any query from URLSearchParams", async () => {
  const text = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.string({ unit: fc.constantFrom(..."%2Ff5/+&=?#. ".split("")) }),
  );
  const tag = text.filter((each) => !/^\.{0,2}$/.test(each));
  const pairs = fc.uniqueArray(fc.tuple(text, text), { selector: ([name]) => name, maxLength: 4 });

  const property = fc.asyncProperty(tag, pairs, async (tag, pairs) => {
    const response = await echo.fetch(
      `${echo.urlFor("echo", { tag })}?${new URLSearchParams(pairs)}`,
    );
    expect(await response.json()).toEqual([tag, pairs]);
  });
  await fc.assert(property, RUNS);
});

test("any request target gives an answer or a 4xx", async () => {
  const piece = fc.constantFrom(
    "%",
    "%2",
    "%FF",
    "%C5",
    "%BC",
    "%00",
    "/",
    "?",
    "&",
    "=",
    "+",
    "a",
    "__proto__",
  );
  const property = fc.asyncProperty(fc.string({ unit: piece }), async (target) => {
    expect([200, 400, 404]).toContain((await echo.fetch(`http://shop.test/${target}`)).status);
  });
  await fc.assert(property, RUNS);
});
