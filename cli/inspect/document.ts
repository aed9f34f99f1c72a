import { messageOf } from "../../testing/fuzz/fuzz-error.ts";
import type { Api } from "../../testing/fuzz/openapi/operation.ts";
import { findApi } from "../../testing/fuzz/run/discovery.ts";
import { type FuzzOptions, settle } from "../../testing/fuzz/run/options.ts";
import { type FuzzTarget, Target } from "../../testing/fuzz/run/target.ts";
import { UsageError } from "../usage-error.ts";

/** The OpenAPI document of another framework's app or of a URL, found as `alidade fuzz` finds it. */
export async function findDocument(given: FuzzTarget, options: FuzzOptions): Promise<Api> {
  let target: Target | undefined;
  try {
    // Asking for the document changes nothing, so that needs no leave.
    const settings = settle({ ...options, allowRemote: true });
    target = await Target.open(given, settings);
    return await findApi(target, settings);
  } catch (error) {
    throw new UsageError(messageOf(error));
  } finally {
    await target?.close();
  }
}
