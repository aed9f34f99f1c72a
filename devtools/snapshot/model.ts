import type { StepKind } from "../../core/handlers/steps.ts";
import type { Layer } from "../../core/routing/layer.ts";
import type { FieldDescription, NameUse } from "../schema/describe.ts";

/** An app as plain JSON. The TUI, the plain report and `--json` all show this. */
export interface Snapshot extends Outline {
  /** The version of this format. */
  readonly format: 1;
  readonly stores: readonly StoreSnapshot[];
  readonly state: Readonly<Record<string, unknown>>;
}

/** The part of a snapshot that is fixed once the app is constructed. */
export interface Outline {
  /** `openapi` when only a document is known, which has no layers, names or stores. */
  readonly origin: "app" | "openapi";
  readonly routes: readonly RouteSnapshot[];
  readonly namespace: readonly NameSnapshot[];
}

export interface LayerSnapshot extends Pick<Layer, "kind" | "name"> {
  /** The plugin that put the thing there. */
  readonly plugin?: string | undefined;
}

export interface RouteSnapshot {
  readonly method: string;
  readonly path: string;
  readonly name?: string | undefined;
  readonly summary?: string | undefined;
  readonly tags: readonly string[];
  /** Its operation in the OpenAPI document, as `GET /books/{id}`, if it has one. */
  readonly operation?: string | undefined;
  readonly source?: { readonly file: string; readonly line: number } | undefined;
  /** From the app down to the handler. */
  readonly layers: readonly LayerSnapshot[];
  readonly parameters: readonly ParameterSnapshot[];
  readonly body?: ShapeSnapshot | undefined;
  readonly responses: readonly (Partial<ShapeSnapshot> & { readonly status: string })[];
  /** In running order, for a request that succeeds. */
  readonly pipeline: readonly StepSnapshot[];
  readonly dependencies: readonly DependencySnapshot[];
  readonly settings: readonly SettingSnapshot[];
  /** The names and type variables that it uses, as resolved for it. */
  readonly names: readonly NameUse[];
}

export interface ParameterSnapshot {
  readonly source: string;
  /** As on the wire. */
  readonly name: string;
  readonly type: string;
  readonly required: boolean;
  readonly default?: string | undefined;
  /** The provider or middleware that reads it, where that is not the handler. */
  readonly readBy?: string | undefined;
}

export interface ShapeSnapshot {
  readonly mediaType?: string | undefined;
  readonly type: string;
  readonly fields: readonly FieldDescription[];
}

export interface StepSnapshot {
  readonly kind: StepKind;
  readonly name: string;
  readonly layer: LayerSnapshot;
}

export interface DependencySnapshot {
  readonly name: string;
  /** The argument that it arrives as. */
  readonly argument: string;
  readonly layer: LayerSnapshot;
  readonly cached: boolean;
  /** The layers whose providers it replaced, closest first. */
  readonly overrides: readonly LayerSnapshot[];
  /** Set when it stands earlier in the tree too, with its own dependencies. */
  readonly repeated: boolean;
  readonly dependencies: readonly DependencySnapshot[];
}

export interface GivenValue {
  readonly value: string;
  readonly layer: LayerSnapshot;
}

export interface SettingSnapshot extends GivenValue {
  readonly option: string;
  /** For an option that merges by key. */
  readonly key?: string | undefined;
  /** Closest first. */
  readonly overrides: readonly GivenValue[];
}

export interface NameSnapshot {
  readonly name: string;
  /** As TypeScript, with other names of the namespace left as they are written. */
  readonly type: string;
  readonly layer: LayerSnapshot;
  /** The outer definitions of the same name, closest first. */
  readonly shadows: readonly GivenValue[];
  readonly usedBy: readonly {
    readonly route: string;
    readonly typeVariables: Readonly<Record<string, string>>;
  }[];
}

export interface StoreSummary {
  readonly name: string;
  readonly backend: string;
}

export interface StoreSnapshot extends StoreSummary {
  /** The first keys. `more` says whether there may be others. */
  readonly entries: readonly (EntrySummary & { readonly value?: Preview | undefined })[];
  readonly more: boolean;
  /** Why the keys cannot be shown. */
  readonly problem?: string | undefined;
}

export interface EntrySummary {
  readonly key: string;
  /** Bytes. */
  readonly size: number;
  /** Seconds left. Absent if it never expires. */
  readonly expiresIn?: number | undefined;
}

export interface Preview {
  readonly format: "json" | "text" | "hex" | "masked";
  readonly text: string;
  /** Whether this is only the beginning. */
  readonly cut: boolean;
}
