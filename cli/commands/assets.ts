import { type Command, Option } from "commander";
import { appArgument, examples } from "../declaring.ts";
import { openApp } from "../find-app.ts";
import { print, say, withControlsEscaped } from "../output.ts";

export function addAssets(program: Command): void {
  const assets = program
    .command("assets")
    .description("start a front end, and give it the app's routes")
    .addHelpText(
      "after",
      examples({
        "assets init --template htmx": "write an app with htmx, Vite and a test",
        "assets routes -o resources/routes.ts": "generate a typed route() for the browser",
      }),
    );
  assets
    .command("init")
    .description("write a starter project")
    .argument("[directory]", "where to write it", ".")
    .addOption(new Option("-t, --template <name>", "the starter").choices(["htmx"]).default("htmx"))
    .option("--force", "replace files that are in the way")
    .action(init);
  assets
    .command("routes")
    .description("generate a typed route() from the named routes")
    .addArgument(appArgument())
    .option("-o, --output <file>", "write to a file")
    .action(generateRoutes);
}

async function init(directory: string, options: { template: string; force?: boolean }) {
  const { writeStarter } = await import("../starter/write.ts");
  const { shellQuote: shellWord } = await import("../../testing/fuzz/wire/curl.ts");
  const { written, notes } = writeStarter(directory, options);
  for (const file of written) say(`Wrote ${file}`);
  for (const note of notes) say(note);
  const steps = ["npm install", "npm test", "npm run dev"];
  if (directory !== ".") steps.unshift(`cd ${shellWord(directory)}`);
  say(`\nNext:\n  ${steps.join("\n  ")}`);
}

async function generateRoutes(reference: string | undefined, { output }: { output?: string }) {
  const { engineOf } = await import("../../core/app/internals.ts");
  const { routesModule, writeRoutesModule } =
    await import("../../core/plugins/vite/routes-module.ts");
  const { routes } = engineOf(await openApp(reference));
  if (output === undefined) return print(withControlsEscaped(routesModule(routes).trimEnd()));
  await writeRoutesModule(output, routes);
}
