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
  const options = { target, reference, fuzz: { schema, headers, allowRemote } };
  if (!isApp(target)) return use(localSubject({ ...options, api: await read(schema, reference) }));

  if (schema !== undefined) throw new UsageError("An App describes itself. Leave out --schema.");
  await using _ = await target.start();
  return await use(localSubject(options));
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
