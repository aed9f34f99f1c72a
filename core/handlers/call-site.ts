import { dirname } from "node:path";
import { fileURLToPath } from "node:url";

export interface SourceLocation {
  readonly file: string;
  readonly line: number;
}

const CORE_DIRECTORY = dirname(dirname(fileURLToPath(import.meta.url)));
const FRAME = /^\s*at (?:.*? \()?(.+):(\d+):\d+\)?$/;

/** Where the user's code declared something. The stack is only formatted if someone asks. */
export class CallSite {
  readonly #trace: { stack?: string } = {};

  constructor() {
    Error.captureStackTrace(this.#trace, CallSite);
  }

  get location(): SourceLocation | undefined {
    for (const frame of this.#trace.stack?.split("\n") ?? []) {
      const [, place, line] = FRAME.exec(frame) ?? [];
      if (place === undefined || place.startsWith("node:")) continue;
      const file = place.startsWith("file:") ? fileURLToPath(place) : place;
      if (!file.startsWith(CORE_DIRECTORY)) return { file, line: Number(line) };
    }
    return undefined;
  }
}
