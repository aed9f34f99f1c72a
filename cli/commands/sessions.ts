import type { Command } from "commander";
import type { Store } from "../../core/stores/store.ts";
import { appArgument, examples } from "../declaring.ts";
import { openApp } from "../find-app.ts";
import { offStdout, printJson, say } from "../output.ts";
import { UsageError } from "../usage-error.ts";

interface Options {
  json?: boolean;
  yes?: boolean;
}

const backend = () => import("../../core/middleware/sessions/store-backend.ts");

export function addSessions(program: Command): void {
  const sessions = program
    .command("sessions")
    .description("end sessions that are kept in a store")
    .addHelpText(
      "after",
      examples({
        "sessions delete app.ts 3f9a…": "log one client out",
        "sessions clear --yes": "log everybody out",
      }),
    );
  sessions
    .command("delete")
    .description("end one session")
    .usage("[options] [app] <id>")
    .addArgument(appArgument())
    .argument("[id]", "the cookie's value, or the session's key in the store")
    .option("--json", "print JSON")
    .action((first: string | undefined, second: string | undefined, options: Options) =>
      second === undefined
        ? deleteOne(undefined, first, options)
        : deleteOne(first, second, options),
    );
  sessions
    .command("clear")
    .description("end every session")
    .addArgument(appArgument())
    .option("-y, --yes", "do not ask first")
    .option("--json", "print JSON")
    .action(clearAll);
}

async function deleteOne(
  reference: string | undefined,
  id: string | undefined,
  { json }: Options,
): Promise<void> {
  const { deleteSession, isSessionId } = await backend();
  if (!id || !isSessionId(id)) {
    throw new UsageError("Give the session's id: 64 hexadecimal digits.");
  }
  const results = await inEachStore(reference, (store) => deleteSession(store, id));
  const deleted = results.some(({ result }) => result);
  if (json) printJson({ format: 1, deleted: Number(deleted) });
  else say(deleted ? "Ended the session." : "There is no such session.");
  if (!deleted) process.exitCode = 1;
}

async function clearAll(reference: string | undefined, { json, yes }: Options): Promise<void> {
  if (!yes) await confirm();
  const results = await inEachStore(reference, (await backend()).clearSessions);
  const stores = results.map(({ store, result = null }) => ({ name: store, deleted: result }));
  if (json) return printJson({ format: 1, stores });
  for (const { name, deleted } of stores) {
    say(`Ended ${deleted ?? "all"} session${deleted === 1 ? "" : "s"} in the store "${name}".`);
  }
}

async function confirm(): Promise<void> {
  if (!process.stdin.isTTY) throw new UsageError("This logs everybody out. Add --yes to go ahead.");
  const { createInterface } = await import("node:readline/promises");
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question("Log everybody out? [y/N] ").catch(() => "");
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new UsageError("No session was ended.");
}

/** Starts the app, since its hooks may set the stores up, and visits those that hold sessions. */
async function inEachStore<T>(
  reference: string | undefined,
  visit: (store: Store) => Promise<T>,
): Promise<{ store: string; result: T }[]> {
  const { StoreSessionBackend } = await backend();
  const { sessionSettingsOf } = await import("../../core/middleware/sessions/sessions.ts");
  const app = await openApp(reference);
  const names = sessionSettingsOf(app).flatMap((settings) =>
    settings.backend instanceof StoreSessionBackend ? [settings.backend.store] : [],
  );
  if (names.length === 0) {
    throw new UsageError(
      "This app keeps no sessions in a store. To end cookie sessions, change their secret.",
    );
  }
  return offStdout(async () => {
    await using _started = await app.start();
    const stores = [...new Set(names)].map((name) => ({ name, store: app.stores.get(name) }));
    const inMemory = stores.find(({ store }) => store.kind === "memory");
    if (inMemory) {
      throw new UsageError(
        `The store "${inMemory.name}" is in the server's memory, out of this command's reach. Restarting the server empties it.`,
      );
    }
    return await Promise.all(
      stores.map(async ({ name, store }) => ({ store: name, result: await visit(store) })),
    );
  });
}
