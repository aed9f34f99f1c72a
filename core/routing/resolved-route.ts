import type { CachePolicy } from "../cache/options.ts";
import type { DependencyPlan } from "../di/plan.ts";
import type { ResolvedBody } from "../dto/body.ts";
import type { ResolvedOutput } from "../dto/output.ts";
import type { Decoration } from "../handlers/decoration.ts";
import type { Handler, RouteMethod } from "../handlers/handler.ts";
import type { Inputs } from "../handlers/inputs.ts";
import type { ResolvedMiddleware } from "../middleware/chain.ts";
import type { Layer } from "./layer.ts";
import type { PathTemplate } from "./path.ts";
import type { Settings } from "./settings.ts";

/** What a connection can tell of the route that it matched. */
export interface RouteInfo {
  readonly method: RouteMethod;
  /** The full path as declared: `/v1/books/{id:uuid}`. */
  readonly path: string;
  readonly name: string | undefined;
  /** The `opt` of every layer, merged. */
  readonly opt: Readonly<Record<string, unknown>>;
}

/**
 * One method on one path, with every layer merged and every mistake already refused. The server,
 * the OpenAPI document and the inspector all read this, so what they show is what runs.
 */
export interface ResolvedRoute extends RouteInfo {
  readonly template: PathTemplate;
  readonly handler: Handler;
  /** From the app down to the handler. */
  readonly layers: readonly Layer[];
  /** The handler's own layer. */
  readonly layer: Layer;
  readonly settings: Settings;
  /** Unique and sorted. */
  readonly tags: readonly string[];
  readonly includeInSchema: boolean;

  /** In running order. Those that run before routing, or always skip this route, are left out. */
  readonly middleware: readonly ResolvedMiddleware[];
  readonly cache: CachePolicy | undefined;
  /** The handler's parameters, from all layers. Providers and middleware have their own. */
  readonly inputs: Inputs;
  readonly dependencies: DependencyPlan;
  /** Present when the handler declares `data`. */
  readonly body: ResolvedBody | undefined;

  readonly status: number;
  readonly mediaType: string | undefined;
  /** The encoder for `returns` and the DTO; with neither, the general one. */
  readonly output: ResolvedOutput;
  /** By status, the types that the handler declares in `responses`. */
  readonly otherOutputs: ReadonlyMap<number, ResolvedOutput>;
  readonly decorations: readonly Decoration[];
}
