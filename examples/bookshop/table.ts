import { NotFoundException } from "alidade";

/** Records in memory, by id. */
export class Table<Row extends { id: string }> {
  readonly #kind: string;
  readonly #rows: Map<string, Row>;

  constructor(kind: string, rows: readonly Row[] = []) {
    this.#kind = kind;
    this.#rows = new Map(rows.map((row) => [row.id, row]));
  }

  all(): Row[] {
    return [...this.#rows.values()];
  }

  find(id: string): Row {
    const row = this.#rows.get(id.toLowerCase());
    if (!row) throw new NotFoundException(`There is no ${this.#kind} ${id}`);
    return row;
  }

  save(row: Row): Row {
    this.#rows.set(row.id, row);
    return row;
  }

  remove(id: string): void {
    this.#rows.delete(this.find(id).id);
  }
}
