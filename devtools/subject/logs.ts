const KEPT_LINES = 2000;
const LONGEST_LINE = 4000;
// oxlint-disable-next-line no-control-regex -- A logger's colours would only be noise once escaped.
const COLOUR = /\x1b\[[\d;]*m/g;

/** The last lines that a process printed. */
export class Logs {
  #lines: string[] = [];
  #total = 0;

  /** Gives the function that takes one stream's text, in chunks that may end anywhere. */
  writer(): (chunk: string) => void {
    let unfinished = "";
    return (chunk) => {
      const lines = (unfinished + chunk).split(/\r?\n/);
      unfinished = lines.pop()?.slice(0, LONGEST_LINE) ?? "";
      this.add(lines.map((line) => line.slice(0, LONGEST_LINE).replaceAll(COLOUR, "")));
    };
  }

  add(lines: readonly string[]): void {
    this.#total += lines.length;
    for (const line of lines) this.#lines.push(line);
    if (this.#lines.length > 2 * KEPT_LINES) this.#lines = this.#lines.slice(-KEPT_LINES);
  }

  after(count: number): { lines: string[]; total: number } {
    const fresh = Math.min(this.#total - count, KEPT_LINES);
    return { lines: fresh > 0 ? this.#lines.slice(-fresh) : [], total: this.#total };
  }
}

/** Keeps a copy of what this process prints from now on. */
export function copyOwnOutput(logs: Logs): void {
  for (const stream of [process.stdout, process.stderr]) {
    const write = stream.write.bind(stream);
    const copy = logs.writer();
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]) => {
      copy(Buffer.from(chunk).toString());
      return Reflect.apply(write, stream, [chunk, ...rest]);
    };
  }
}
