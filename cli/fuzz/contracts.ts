import { engineOf, isApp } from "../../core/app/internals.ts";
import { ConfigurationError } from "../../core/configuration-error.ts";
import { Dto } from "../../core/dto/dto.ts";
import { Param } from "../../core/schema/parameter.ts";
import { isSchema, type Schema } from "../../core/schema/schema.ts";
import { didYouMean } from "../../core/suggest.ts";
import {
  type ContractReport,
  fuzzDto,
  fuzzParam,
  GenerationError,
} from "../../testing/fuzz/index.ts";
import { formatContractReport } from "../../testing/fuzz/report/text.ts";
import { seedFrom } from "../../testing/fuzz/run/options.ts";
import { parseReference } from "../../testing/load-app.ts";
import { findApp } from "../find-app.ts";
import { offStdout, print, printJson, say } from "../output.ts";
import { UsageError } from "../usage-error.ts";
import { loadExports } from "./exports.ts";
import type { FuzzFlags } from "./flags.ts";
import { paint } from "./terminal.ts";

type Contract = Dto | Param | Schema;
type Outcome = { name: string } & (ContractReport | { skipped: string });

/** Fuzzes the DTOs, parameters and schemas that a module exports or its app uses. */
export async function run(
  given: string | undefined,
  { seed: chosen, runs, json }: FuzzFlags,
): Promise<boolean> {
  const options = { seed: seedFrom(chosen), runs };
  const outcomes: Outcome[] = [];
  for (const [contract, name] of await contractsIn(findApp(given))) {
    try {
      const report = await offStdout(() =>
        contract instanceof Param ? fuzzParam(contract, options) : fuzzDto(contract, options),
      );
      outcomes.push({ name, ...report });
      if (!json) print(formatContractReport(name, report, paint));
    } catch (error) {
      // Such as a model with a name that only its route resolves.
      if (!(error instanceof ConfigurationError || error instanceof GenerationError)) throw error;
      outcomes.push({ name, skipped: error.message });
      if (!json) say(`- ${name} skipped: ${error.message}`);
    }
  }
  const ok = outcomes.every((outcome) => "skipped" in outcome || outcome.ok);
  if (json) printJson({ format: 1, ok, seed: options.seed, contracts: outcomes });
  return ok;
}

async function contractsIn(reference: string): Promise<Map<Contract, string>> {
  const { file, name: only } = parseReference(reference);
  const exported = await loadExports(file);
  if (only !== undefined && !(only in exported)) {
    throw new UsageError(
      `${file} has no export "${only}".${didYouMean(only, Object.keys(exported))}`,
    );
  }
  const found = new Map<Contract, string>();
  for (const [name, value] of Object.entries(exported).filter(
    ([each]) => each === (only ?? each),
  )) {
    if (value instanceof Dto || value instanceof Param || isSchema(value)) found.set(value, name);
    for (const { method, path, settings } of isApp(value) ? engineOf(value).routes : []) {
      for (const option of ["dto", "returnDto"] as const) {
        const dto = settings[option]?.value;
        if (dto && !found.has(dto))
          found.set(dto, dto.config.name ?? `${option} of ${method} ${path}`);
      }
    }
  }
  if (found.size === 0)
    throw new UsageError(
      `${reference} exports no DTO, param() or schema, and no app that uses a DTO.`,
    );
  return found;
}
