import { once } from "node:events";
import type { Command } from "commander";
import { appArgument, integer } from "../declaring.ts";
import { openApp } from "../find-app.ts";
import { print } from "../output.ts";

export function addRun(program: Command): void {
  program
    .command("run")
    .description("serve the app")
    .addArgument(appArgument())
    .option("-H, --host <host>", "the address to bind", "127.0.0.1")
    .option("-p, --port <port>", "the port; 0 picks a free one", integer(0, 65_535), 8000)
    .action(async (reference: string | undefined, options: { host: string; port: number }) => {
      const { serve } = await import("../../core/server/serve.ts");
      const server = await serve(await openApp(reference), options);
      print(`Listening on ${server.url}`);
      await Promise.race([once(process, "SIGINT"), once(process, "SIGTERM")]);
      await server.close();
    });
}
