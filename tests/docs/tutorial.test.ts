import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify, stripVTControlCharacters } from "node:util";
import { expect, test } from "vitest";
import { builtPackage, MODULES } from "../cli/project.ts";
import { commandsIn } from "./commands.ts";
import { Page } from "./page.ts";

const newProject = builtPackage();
const { samples } = new Page("docs/tutorial.md");

/** Matches output that holds this text, in which `…` stands for any part of a line. */
function shownAs(text: string): RegExp {
  return new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replaceAll("…", ".*"));
}

test("a reader who follows the tutorial sees what it shows", async () => {
  const project = newProject({});
  const run = (file: string, ...args: string[]) =>
    promisify(execFile)(file, args, { cwd: project.folder, env: project.env }).then(
      (output) => ({ ...output, code: 0 }),
      (error) => error,
    );
  let url = "";
  let printed = "";
  const done: string[] = [];
  const seen: { printed: string; shown: string }[] = [];

  async function type(line: string) {
    const [args] = commandsIn(line);
    if (args?.[0] === "run") {
      ({ url } = await project.serve(...args.slice(1)));
      return "serving";
    }
    const { stdout, code } = args
      ? await project.run(...args)
      : line.startsWith("npx vitest")
        ? await run(join(MODULES, ".bin/vitest"), "run")
        : await run("sh", "-c", line.replace("http://127.0.0.1:8000", url));
    printed += `${stdout.trimEnd()}\n`;
    const tally = /Tests +(.*) \(/.exec(stripVTControlCharacters(stdout))?.[1];
    return tally ?? `${args?.[0] ?? line.split(" ")[0]} exits ${code}`;
  }

  for (const { language, code, file } of samples) {
    if (file) project.write({ [file]: code });
    else if (language === "text") seen.push({ printed, shown: code });
    else if (language === "diff") {
      const [before = "", after = ""] = code.split("\n").map((line) => line.slice(1));
      const text = readFileSync(join(project.folder, "books.ts"), "utf8");
      project.write({ "books.ts": text.replace(before, after) });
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
