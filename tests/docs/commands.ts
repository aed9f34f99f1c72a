import type { Command } from "commander";
import { parse } from "shell-quote";
import { createProgram } from "../../cli/program.ts";
import type { Page } from "./page.ts";

/** The arguments of each `alidade` command in some lines of shell. */
export function commandsIn(script: string): string[][] {
  const commands: string[][] = [];
  for (const line of script.replaceAll("\\\n", " ").split("\n")) {
    commands.push([]);
    for (const word of parse(line, (variable) => `$${variable}`)) {
      if (typeof word === "string") commands.at(-1)!.push(word);
      else if ("pattern" in word) commands.at(-1)!.push(word.pattern);
      else commands.push([]);
    }
  }
  return commands.flatMap((words) => {
    const start = words.findIndex((word) => !/^(\w+=|npx$|exec$)/.test(word));
    return /(^|\/)alidade$/.test(words[start] ?? "") ? [words.slice(start + 1)] : [];
  });
}

/** What is wrong with the `alidade` commands in a page's shell samples and inline code. */
export function wrongCommands(page: Page): string[] {
  const scripts = [
    ...page.samplesIn("sh").map(({ code }) => code),
    ...page.all("codespan").flatMap(({ text }) => (/^(npx )?alidade /.test(text) ? [text] : [])),
  ];
  // A synopsis writes `[--optional]` and `<placeholder>`.
  const commands = scripts.flatMap((script) => commandsIn(script.replace(/[[\]]|<(\w+)>/g, "$1")));
  return commands.flatMap((args) => {
    const problem = problemWith(createProgram(), args);
    return problem ? [`${page.path}: alidade ${args.join(" ")}: ${problem}`] : [];
  });
}

function problemWith(command: Command, args: readonly string[]): string | undefined {
  const [first = "help", ...rest] = args;
  if (command.commands.length > 0 && !first.startsWith("-")) {
    if (first === "help") return undefined;
    const inner = command.commands.find((each) => each.name() === first);
    return inner ? problemWith(inner, rest) : `no such command: ${first}`;
  }
  const flags = command.createHelp().visibleOptions(command);
  const unknown = args
    .filter((word) => /^--?[a-z]/i.test(word))
    .map((word) => word.split("=")[0])
    .find((name) => !flags.some(({ long, short }) => name === long || name === short));
  return unknown && `no such flag: ${unknown}`;
}
