import { inspect, isDeepStrictEqual } from "node:util";
import { once } from "../../../core/memo.ts";
import { resolveBody } from "../../../core/dto/body.ts";
import { Dto } from "../../../core/dto/dto.ts";
import { DtoData, dtoData } from "../../../core/dto/dto-data.ts";
import { EMPTY_CONTEXT } from "../../../core/schema/context.ts";
import { FieldDefinition } from "../../../core/schema/field-definition.ts";
import { isSchema, type Schema as Model } from "../../../core/schema/schema.ts";
import { CannotTravelError } from "../../../core/schema/wire/mistakes.ts";
import type { WireType } from "../../../core/schema/wire/wire-type.ts";
import { FuzzError } from "../fuzz-error.ts";
import type { Chance } from "../generate/chance.ts";
import { childrenOf, isList, isObject, type Json, partsOf, valueAt } from "../schema/json.ts";
import { problemsWith, showProblem } from "../schema/judge.ts";
import { linkSchema } from "../schema/link.ts";
import type { Schema } from "../schema/schema.ts";
import { copyOf, fillIn, isPlainObject, sampleOf, slotsIn } from "./models.ts";
import {
  type Contract,
  type ContractOptions,
  type ContractReport,
  type Fault,
  searchContract,
} from "./search.ts";
import { asDto, inputSchemaOf } from "./source-schema.ts";

/**
 * Tests a DTO or a bare model with no HTTP: it accepts and refuses what its published schema says,
 * values survive a round trip, nothing hidden leaks, a partial update touches only what was sent,
 * and no refinement or transform throws.
 */
export async function fuzzDto(
  source: Dto | Model,
  options: ContractOptions = {},
): Promise<ContractReport> {
  if (!(source instanceof Dto) && !isSchema(source))
    throw new FuzzError("fuzzDto takes a DTO or a schema.");
  return searchContract(new DtoContract(asDto(source)), options);
}

class DtoContract implements Contract {
  readonly schema: Schema;
  readonly warnings = new Set<string>();
  readonly #dto: Dto;
  readonly #model: FieldDefinition;
  readonly #patches = once(() =>
    resolveBody({ data: dtoData(this.#dto.schema), dto: this.#dto }, EMPTY_CONTEXT),
  );
  /** Absent for a model that only travels inwards. */
  readonly #output: Schema | undefined;

  constructor(dto: Dto) {
    this.schema = inputSchemaOf(dto);
    this.#dto = dto;
    this.#model = FieldDefinition.from(dto.schema);
    try {
      this.#output = linkSchema(dto.jsonSchema("output") as Json);
    } catch (error) {
      if (!(error instanceof CannotTravelError)) throw error;
      this.#skip("leak and round-trip", `the model cannot be sent: ${error.message}`);
    }
  }

  read(value: Json): Promise<unknown> {
    return this.#dto.decodeAsync(value);
  }

  async examine(sent: Json, decoded: unknown, chance: Chance): Promise<Fault | undefined> {
    const overreach = this.#dto.config.partial ? await this.#overreach(sent, chance) : undefined;
    const model = copyOf(decoded);
    if (overreach || !this.#output) return overreach;
    if (!(await this.#completes(model, chance, "leak and round-trip"))) return undefined;
    const wire = this.#encode(model);
    const [problem] = problemsWith(this.#output, wire);
    if (problem)
      return {
        check: "round-trip",
        message: `The output breaks its published schema, in which ${showProblem("value", problem).replace(", but is", ": it is")}`,
      };
    return (await this.#leak(model, chance)) ?? this.#drift(sent, decoded, wire);
  }

  async #completes(model: unknown, chance: Chance, checks: string): Promise<boolean> {
    const lacking = await fillIn(this.#model, model, chance);
    if (lacking !== undefined)
      this.#skip(checks, `the required field ${lacking} could not be generated`);
    return lacking === undefined;
  }

  #skip(checks: string, reason: string): void {
    this.warnings.add(`Skipped ${checks} where ${reason}`);
  }

  #encode(model: unknown): Json {
    return JSON.parse(this.#dto.encodeJson(model));
  }

  /** A hidden field leaks if, whatever it is set to, that value shows in the output. */
  async #leak(model: unknown, chance: Chance): Promise<Fault | undefined> {
    for (const { holder, field, path } of slotsIn(this.#model, model)) {
      const isHidden =
        field.mark === "private" ||
        field.mark === "write-only" ||
        this.#dto.config.exclude?.includes(path);
      if (!isHidden || holder[field.name] === undefined) continue;
      const [original, other] = [holder[field.name], await sampleOf(field, chance)];
      if (other === undefined || isDeepStrictEqual(original, other)) continue;
      const before = this.#encode(model);
      holder[field.name] = other;
      const after = this.#encode(model);
      holder[field.name] = original;
      const shows = (output: Json | undefined, secret: unknown) =>
        typeof output === "string" && typeof secret === "string"
          ? secret !== "" && output.includes(secret)
          : isDeepStrictEqual(output, secret);
      const leaked = [...partsOf(before)].some(
        ([at, part]) =>
          shows(part, original) && shows(valueAt(after, at), other) && part !== valueAt(after, at),
      );
      if (leaked)
        return {
          check: "leak",
          message: `The hidden field ${path} shows in the output: ${JSON.stringify(before)}`,
        };
    }
    return undefined;
  }

  /** Sends back what came out, and expects the same model. One-way transforms and hooks are exempt. */
  async #drift(sent: Json, decoded: unknown, wire: Json): Promise<Fault | undefined> {
    const isOneWay = (definition: FieldDefinition) =>
      definition.matchesRecursively(({ kind }) => kind === "transform");
    if ("afterEncode" in this.#dto || "afterDecode" in this.#dto || isOneWay(this.#model))
      return undefined;
    const show = (value: unknown) => inspect(value, { breakLength: Infinity, depth: 6 });
    const again = await this.read(echo(sent, wire)).catch((error: unknown) => error);
    if (isDeepStrictEqual(again, decoded)) return undefined;
    const outcome = again instanceof Error ? "is refused" : `reads as ${show(again)}`;
    return {
      check: "round-trip",
      message: `A value changes on its way out and back: ${show(decoded)} goes out as ${JSON.stringify(wire)}, which ${outcome}`,
    };
  }

  async #overreach(sent: Json, chance: Chance): Promise<Fault | undefined> {
    const stored = await sampleOf(this.#model, chance, true);
    const patch = await this.#patches().decode(structuredClone(sent));
    if (stored === undefined) this.#skip("partial-update", "no model to update could be generated");
    if (
      stored === undefined ||
      !(await this.#completes(stored, chance, "partial-update")) ||
      !patch.ok ||
      !(patch.value instanceof DtoData)
    )
      return undefined;
    const before = copyOf(stored);
    const updated: unknown = await patch.value.updateAsync(stored);
    const wire = this.#patches().wire;
    const touched = isDeepStrictEqual(stored, before)
      ? firstTouched(wire, before, updated, sent)
      : "the stored value itself";
    return touched === undefined
      ? undefined
      : { check: "partial-update", message: `An update changed ${touched}, which was not sent` };
  }
}

/** What came out, in the places that were sent. Where nothing came out, what was sent stays. */
function echo(sent: Json, wire: Json | undefined): Json {
  if (isList(sent) && isList(wire) && sent.length === wire.length)
    return sent.map((item, i) => echo(item, wire[i]));
  if (!isObject(sent) || !isObject(wire)) return wire === undefined ? sent : wire;
  return Object.fromEntries(
    childrenOf(sent).map(([name, item]) => [name, echo(item, valueAt(wire, [name]))]),
  );
}

/** The first stored field that differs after an update though the request did not name it. */
function firstTouched(
  { shape }: WireType,
  before: unknown,
  after: unknown,
  sent: Json | undefined,
): string | undefined {
  if (shape.kind === "pipe") return firstTouched(shape.travels, before, after, sent);
  if (shape.kind !== "object" || !isPlainObject(before) || !isPlainObject(after)) return undefined;
  for (const name of Object.keys(before)) {
    const field = shape.fields.find((each) => each.name === name);
    const given = field && valueAt(sent, [field.wireName]);
    if (!field || given === undefined) {
      if (!isDeepStrictEqual(before[name], after[name])) return name;
    } else {
      const inner = firstTouched(field.type, before[name], after[name], given);
      if (inner !== undefined) return `${name}.${inner}`;
    }
  }
  return undefined;
}
