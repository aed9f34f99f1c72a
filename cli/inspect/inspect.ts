import type { Snapshot } from "../../devtools/snapshot/model.ts";
import type { Subject } from "../../devtools/subject/subject.ts";
import { findApp } from "../find-app.ts";
import { offStdout, print, printJson } from "../output.ts";
import { UsageError } from "../usage-error.ts";
import { attach } from "./attach.ts";
import { answerParent, inChild, isChild } from "./child.ts";
import type { InspectFlags } from "./flags.ts";

export async function inspect(given: string | undefined, flags: InspectFlags): Promise<void> {
  const { stdin, stdout, env } = process;
  const hasTerminal = stdin.isTTY && stdout.isTTY && env.TERM !== "dumb";
  const isReport = !hasTerminal || flags.plain || flags.json;
  const reveal = flags.reveal ?? false;

  if (flags.attach !== undefined) {
    if (given) throw new UsageError("--attach looks at a running server, and takes no app.");
    const subject = await attach(flags.attach);
    return isReport ? report(await subject.snapshot({ reveal }), flags) : explore(subject, reveal);
  }

  const reference = findApp(given);
  const withSubject = async <T>(use: (subject: Subject) => Promise<T>) =>
    (await import("./open.ts")).withSubject(reference, flags, use);
  if (isChild()) return withSubject(answerParent);
  if (!isReport) return inChild((subject) => explore(subject, reveal));
  return report(await offStdout(() => withSubject((it) => it.snapshot({ reveal }))), flags);
}

async function explore(subject: Subject, reveal: boolean): Promise<void> {
  const { inspectInTerminal } = await import("../../devtools/tui/terminal.ts");
  await inspectInTerminal(subject, reveal);
}

async function report(snapshot: Snapshot, { json }: InspectFlags): Promise<void> {
  if (json) return printJson(snapshot);
  const { formatSnapshot } = await import("../../devtools/text/report.ts");
  print(formatSnapshot(snapshot));
}
