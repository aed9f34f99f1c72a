// oxlint-disable typescript/no-unsafe-declaration-merging -- every merged member is optional
import type { LayerOptions } from "./layer-options.ts";

// Merged with the class, so that a subclass's fields are checked as the options that they are.
export interface Controller extends LayerOptions {
  /** Put before the path of every handler in the controller. It may hold parameters. */
  path?: string;
}

/** Groups handlers as the fields of a class. Any layered option, and `path`, can be a field too. */
export abstract class Controller {}
