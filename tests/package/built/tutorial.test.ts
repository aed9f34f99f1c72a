import { stripVTControlCharacters } from "node:util";
import { expect, test } from "vitest";
import { project } from "../../cli/project.ts";
import { commandsIn } from "../../docs/commands.ts";
import { Page } from "../../docs/page.ts";

const { samples } = new Page("docs/tutorial.md");

/** Matches output that holds this text, in which `…` stands for any part of a line. */
function shownAs(text: string): RegExp {
  return new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replaceAll("…", ".*"));
}

test("a reader who follows the tutorial sees what it shows", async () => {
  const written = project();
  const shop = await written.built();
  // This process keeps each module that it has loaded, so it serves only until one is edited.
  let runner = written;
  let url = "";
  let printed = "";
  const done: string[] = [];
  const seen: { printed: string; shown: string }[] = [];

  async function type(line: string) {
    const [args] = commandsIn(line);
    if (args?.[0] === "run") {
      ({ url } = await shop.serve(...args.slice(1)));
      return "serving";
    }
    const { stdout, code } = args
      ? await runner.run(...args)
      : line.startsWith("npx vitest")
        ? await shop.vitest()
        : await shop.spawn("sh", "-c", line.replace("http://127.0.0.1:8000", url)).ended;
    printed += `${stdout.trimEnd()}\n`;
    const tally = /Tests +(.*) \(/.exec(stripVTControlCharacters(stdout))?.[1];
    return tally ?? `${args?.[0] ?? line.split(" ")[0]} exits ${code}`;
  }

  for (const { language, code, file } of samples) {
    if (file) shop.write({ [file]: code });
    else if (language === "text") seen.push({ printed, shown: code });
    else if (language === "diff") {
      const [before = "", after = ""] = code.split("\n").map((line) => line.slice(1));
      const text = shop.read("books.ts");
      shop.write({ "books.ts": text.replace(before, after) });
      runner = shop;
    } else {
      printed = "";
      // The project has the package already.
      const lines = code.split("\n").filter((line) => !line.startsWith("npm "));
      for (const line of lines) done.push(await type(line));
    }
  }

  for (const each of seen) expect(each.printed).toMatch(shownAs(each.shown));
  expect(done).toEqual([
    "serving",
    "curl exits 0",
    "curl exits 0",
    "curl exits 0",
    "3 passed",
    "routes exits 0",
    "inspect exits 0",
    "fuzz exits 1",
    "4 passed",
    "fuzz exits 0",
  ]);
}, 180_000);
