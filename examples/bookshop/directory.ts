import {
  Controller,
  dependency,
  dtoData,
  get,
  NotFoundException,
  post,
  provide,
  put,
  typeVar,
} from "alidade";
import { z } from "zod";
import { Author, Publisher } from "./models.ts";
import { shop } from "./shop.ts";
import { forStaff } from "./staff.ts";
import type { Table } from "./table.ts";

const Identified = z.object({ id: z.uuid() });
type Identified = z.infer<typeof Identified>;

const Entry = typeVar<Identified>("Entry", { bound: Identified });
const table = dependency<Table<Identified>>("table");

/** Lists and edits any model with an id. A subclass says which, and in what table it is kept. */
abstract class Directory extends Controller {
  list = get("/", { inject: { table }, returns: z.array(Entry) }, ({ table }) => table.all());

  find = get(
    "/{id:uuid}",
    { inject: { table }, returns: Entry, raises: [NotFoundException] },
    ({ params, table }) => table.find(params.id),
  );

  add = post(
    "/",
    { ...forStaff(), data: dtoData(Entry), inject: { table }, returns: Entry },
    ({ data, table }) => table.save(data.create({ id: crypto.randomUUID() })),
  );

  replace = put(
    "/{id:uuid}",
    { ...forStaff(NotFoundException), data: dtoData(Entry), inject: { table }, returns: Entry },
    ({ params, data, table }) => table.save(data.create({ id: table.find(params.id).id })),
  );
}

export class Authors extends Directory {
  path = "/authors";
  tags = ["authors"];
  signatureNamespace = { Entry: Author };
  dependencies = [provide(table, { inject: { shop } }, ({ shop }) => shop.authors)];
}

export class Publishers extends Directory {
  path = "/publishers";
  tags = ["publishers"];
  signatureNamespace = { Entry: Publisher };
  dependencies = [provide(table, { inject: { shop } }, ({ shop }) => shop.publishers)];
}
