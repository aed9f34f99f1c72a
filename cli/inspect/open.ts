import { isApp } from "../../core/app/internals.ts";
import { localSubject } from "../../devtools/subject/local-subject.ts";
import type { Subject } from "../../devtools/subject/subject.ts";
import { messageOf } from "../../testing/fuzz/fuzz-error.ts";
import type { Api } from "../../testing/fuzz/openapi/operation.ts";
import type { Target } from "../../testing/transports/target.ts";
import { openTarget } from "../find-app.ts";
import { UsageError } from "../usage-error.ts";
import type { InspectFlags } from "./flags.ts";

/** Loads what `reference` names. An App is started first, and shut down once `use` is done. */
export async function withSubject<T>(
  reference: string,
  { schema, header: headers, allowRemote }: InspectFlags,
  use: (subject: Subject) => Promise<T>,
): Promise<T> {
  const isUrl = /^https?:\/\//i.test(reference);
  const target = (isUrl ? reference : await openTarget(reference)) as Target;
  if (isApp(target) && schema !== undefined) {
    throw new UsageError("An App describes itself. Leave out --schema.");
  }
  const api = isApp(target) ? undefined : await read(schema, reference);
  await using _ = isApp(target) ? await target.start() : undefined;
  const fuzz = { schema, headers, allowRemote };
  await using subject = localSubject({ target, reference, api, fuzz });
  return await use(subject);
}

async function read(schema: string | undefined, reference: string): Promise<Api> {
  if (schema === undefined) {
    throw new UsageError(
      `${reference} is not an Alidade App. Give its OpenAPI document as --schema.`,
    );
  }
  const { loadApi } = await import("../../testing/fuzz/openapi/load.ts");
  return loadApi(schema).catch((error: unknown) => {
    throw new UsageError(messageOf(error));
  });
}
