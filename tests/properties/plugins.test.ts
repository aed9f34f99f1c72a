import { runInNewContext } from "node:vm";
import { App, get, type Reply } from "alidade";
import { htmxReply, htmxRequest } from "alidade/plugins/htmx";
import { ProblemDetailsException, ProblemDetailsPlugin } from "alidade/plugins/problem-details";
import fc from "fast-check";
import { expect, test } from "vitest";
import { interpolation } from "../../core/plugins/htmx/browser/expression.js";
import { routesModule } from "../../core/plugins/vite/routes-module.ts";

const RUNS = { seed: 1, numRuns: 150 };
const awkward = fc.constantFrom(...'"\\%41 é\r\n\0{}#,'.split(""), "😀", "__proto__");
const text = fc.oneof(
  fc.string({ unit: "binary" }),
  fc.array(awkward, { maxLength: 6 }).map((parts) => parts.join("")),
);

let answer: () => Reply;
const app = new App({ routes: [get("/", () => answer())], plugins: [new ProblemDetailsPlugin()] });

async function header(name: string, options: object) {
  answer = () => htmxReply("", options);
  const value = (await app.fetch("http://localhost/")).headers.get(name)!;
  expect(value).toMatch(/^[ -~]+$/);
  return value;
}

test("htmx gets an event's name and detail as they were", () => {
  const check = async (name: string, detail: string) => {
    const sent = await header("hx-trigger", { trigger: { [name]: detail } });
    expect(Object.entries(JSON.parse(sent))).toEqual([[name, detail]]);
  };
  return fc.assert(fc.asyncProperty(text, text, check), RUNS);
});

test("htmx gets a URL that means the same", () => {
  const check = async (name: string) => {
    const sent = await header("hx-redirect", { redirect: `/${name.replaceAll("%", "%25")}` });
    expect(decodeURIComponent(sent)).toBe(`/${name}`);
  };
  return fc.assert(fc.asyncProperty(text, check), RUNS);
});

test("htmx gets a selector that means the same, in as many words", () => {
  const words = fc.array(fc.string({ unit: fc.constantFrom("é", "😀", "a", "1"), minLength: 1 }), {
    minLength: 1,
  });
  const check = async (given: string[]) => {
    const sent = await header("hx-reswap", { reswap: given.join("\n") });
    // CSS Syntax, section 4.3.7.
    const read = sent.replace(/\\([\da-f]{1,6}) ?/g, (_, hex) =>
      String.fromCodePoint(parseInt(hex, 16)),
    );
    expect([read, sent.split(/ +/).length]).toEqual([given.join(" "), given.length]);
  };
  return fc.assert(fc.asyncProperty(words, check), RUNS);
});

test("an element's id and a prompt's answer arrive as htmx encodes them", () => {
  const check = (id: string) => {
    const headers = new Headers({
      "hx-request": "true",
      "hx-target": `p#${encodeURI(id)}`,
      "hx-prompt": encodeURI(id),
    });
    expect(htmxRequest({ headers } as never)).toMatchObject({
      target: { tag: "p", id },
      prompt: id,
    });
  };
  fc.assert(fc.property(text, check), RUNS);
});

test("a JSON template finds the end of an expression, and never evaluates a value", () => {
  const check = (literal: string, value: string) => {
    const render = interpolation(`<\${${JSON.stringify(literal)}}|\${value}>`);
    expect(render({ value: `\${1}${value}` })).toBe(`<${literal}|\${1}${value}>`);
  };
  fc.assert(fc.property(text, text, check), RUNS);
});

test("a problem's instance is a URI reference", () => {
  const check = async (name: string) => {
    const instance = `/${name.replaceAll("%", "%25")}`;
    answer = () => {
      throw new ProblemDetailsException({ status: 400, instance });
    };
    const sent = (await (await app.fetch("http://localhost/")).json()).instance;
    expect(sent).toMatch(/^[\w\-.~:/?#[\]@!$&'()*+,;=%]+$/);
    expect(decodeURIComponent(sent)).toBe(`/${name}`);
  };
  return fc.assert(fc.asyncProperty(text, check), RUNS);
});

test("the routes module holds any name as a key of its own", () => {
  const check = (name: string) => {
    const source = routesModule([{ name, path: "/a", method: "GET", opt: {} }]);
    const table = source.slice(source.lastIndexOf("createRoute<Routes>(") + 19);
    expect(Object.entries(runInNewContext(table))).toEqual([[name, ["/a"]]]);
  };
  fc.assert(fc.property(text, check), { ...RUNS, numRuns: 50, examples: [["__proto__"]] });
});
