// One controller, written once, that serves any model with an `id`.
import { z } from "zod";
import {
  App,
  Controller,
  del,
  dto,
  dtoData,
  get,
  mark,
  NotFoundException,
  patch,
  post,
  typeVar,
} from "alidade";

const T = typeVar("T", { bound: z.object({ id: z.number() }) });
type Row = z.infer<typeof T>;

const Page = z.object({ items: z.array(T), total: z.int() }).meta({ id: "Page" });

abstract class Crud extends Controller {
  readonly #rows = new Map<number, Row>();
  #lastId = 0;

  list = get("/", { returns: Page }, () => ({
    items: [...this.#rows.values()],
    total: this.#rows.size,
  }));

  find = get("/{id:int}", { returns: T, raises: [NotFoundException] }, ({ params }) =>
    this.#load(params.id),
  );

  add = post("/", { data: dtoData(T), returns: T }, ({ data }) =>
    this.#save(data.create({ id: ++this.#lastId })),
  );

  edit = patch(
    "/{id:int}",
    { data: dtoData(T), dto: dto(T, { partial: true }), returns: T, raises: [NotFoundException] },
    ({ params, data }) => this.#save(data.update(this.#load(params.id))),
  );

  remove = del("/{id:int}", ({ params }) => void this.#rows.delete(params.id));

  #load(id: number): Row {
    const row = this.#rows.get(id);
    if (!row) throw new NotFoundException();
    return row;
  }

  #save(row: Row): Row {
    this.#rows.set(row.id, row);
    return row;
  }
}

const id = mark(z.int(), "read-only");
const Book = z
  .object({ id, title: z.string(), pages: z.int().min(0).default(0) })
  .meta({ id: "Book" });
const Author = z
  .object({ id, name: z.string(), email: mark(z.email(), "write-only") })
  .meta({ id: "Author" });

class Books extends Crud {
  override path = "/books";
  override signatureNamespace = { T: Book };
}

class Authors extends Crud {
  override path = "/authors";
  override signatureNamespace = { T: Author };
}

export const app = new App({ routes: [Books, Authors] });
