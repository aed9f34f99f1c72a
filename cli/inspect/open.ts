import { isApp } from "../../core/app/internals.ts";
import { localSubject } from "../../devtools/subject/local-subject.ts";
import type { Subject } from "../../devtools/subject/subject.ts";
import type { Target } from "../../testing/transports/target.ts";
import { isUrl, openTarget } from "../find-app.ts";
import { UsageError } from "../usage-error.ts";
import type { InspectFlags } from "./flags.ts";

/** Loads what `reference` names. An App is started first, and shut down once `use` is done. */
export async function withSubject<T>(
  reference: string,
  { schema, header: headers, allowRemote }: InspectFlags,
  use: (subject: Subject) => Promise<T>,
): Promise<T> {
  const target = (isUrl(reference) ? reference : await openTarget(reference)) as Target;
  if (isApp(target) && schema !== undefined) {
    throw new UsageError("An App describes itself. Leave out --schema.");
  }
  const fuzz = { schema, headers, allowRemote };
  const api = isApp(target)
    ? undefined
    : await (await import("./document.ts")).findDocument(target, fuzz);
  await using _ = isApp(target) ? await target.start() : undefined;
  await using subject = localSubject({ target, reference, api, fuzz });
  return await use(subject);
}
