import { type Attachment, findChannels } from "../../devtools/attach/channel.ts";
import type { Subject } from "../../devtools/subject/subject.ts";
import { UsageError } from "../usage-error.ts";

/** The server with this process id, or the only one that there is. */
export async function attach(pid: number | true): Promise<Subject> {
  const all = await findChannels();
  const [chosen, ...rivals] = all.filter((each) => pid === true || each.pid === pid);
  if (chosen && rivals.length === 0) {
    for (const other of all) if (other !== chosen) other.close();
    return chosen.subject;
  }
  if (all.length === 0) {
    throw new UsageError("No server to attach to. Start one with: alidade run --inspect");
  }
  const problem = chosen ? "There are several servers." : `Process ${pid} is not one to attach to.`;
  const choices = await Promise.all(all.map(describe));
  throw new UsageError([`${problem} Choose one:`, ...choices].join("\n"));
}

async function describe({ pid, subject }: Attachment): Promise<string> {
  const about = await subject.about().catch(() => undefined);
  return `  alidade inspect --attach ${pid}${about ? `   # ${about.reference} on ${about.servedAt}` : ""}`;
}
