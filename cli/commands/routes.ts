import type { Command } from "commander";
import { appArgument, examples } from "../declaring.ts";
import { openApp } from "../find-app.ts";
import { print, printJson, say } from "../output.ts";

interface RoutesOptions {
  filter?: string;
  verbose?: boolean;
  reveal?: boolean;
  json?: boolean;
}

export function addRoutes(program: Command): void {
  program
    .command("routes")
    .description("list the routes, without starting the app")
    .addArgument(appArgument())
    .option("-f, --filter <words>", "only routes with these in their method, path, name or tags")
    .option("-v, --verbose", "each route in full: pipeline, shapes, dependencies, settings")
    .option("--reveal", "do not mask secrets")
    .option("--json", "print JSON")
    .addHelpText(
      "after",
      examples({
        "routes src/app.ts": "one line for each route",
        'routes -v -f "post /books"': "what runs for one route, and which layer set what",
      }),
    )
    .action(listRoutes);
}

async function listRoutes(reference: string | undefined, options: RoutesOptions): Promise<void> {
  const { filter = "", verbose, reveal = false, json } = options;
  const app = await openApp(reference);
  const { outlineOf } = await import("../../devtools/snapshot/snapshot.ts");
  const { matchesRoute, routeDetail, routeTable } =
    await import("../../devtools/text/route-text.ts");
  const { plainText } = await import("../../devtools/text/line.ts");

  const routes = outlineOf(app, reveal).routes.filter((route) => matchesRoute(route, filter));
  if (json) return printJson({ format: 1, routes });
  if (routes.length === 0 && filter) return say(`No route matches "${filter}".`);
  if (routes.length === 0) return say("The app has no routes.");
  const parts = verbose ? routes.map(routeDetail) : [routeTable(routes)];
  print(parts.map(plainText).join("\n\n\n"));
}
