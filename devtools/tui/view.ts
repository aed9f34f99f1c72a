import type { Line } from "../text/line.ts";
import type { Binding } from "./keys.ts";

/** The room inside a pane's border, in cells. */
export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Drawing {
  readonly title: string;
  /** Beside the title: where in the content the pane is. */
  readonly note?: string | undefined;
  readonly lines: readonly Line[];
}

export interface Pane {
  readonly focused: boolean;
  /** How many lines it could fill, if it is content with that many. */
  readonly wants?: number | undefined;
  draw(size: Size): Drawing;
}

/** Whatever has the keyboard: a view, or a dialog over one. */
export interface Surface {
  /** One pane, or a list and its detail. */
  panes(): readonly Pane[];
  bindings(): readonly Binding[];
}

export interface View extends Surface {
  readonly title: string;
  /** Fetches what it shows. It is called after each key, and twice a second. */
  refresh?(): Promise<void>;
}

export interface Dialog extends Partial<Pick<Surface, "panes">>, Pick<Surface, "bindings"> {
  /** Shown in the footer, before the keys. */
  prompt?(): Line;
  /** Takes the keys that no binding has. */
  type?(key: string): void;
}
