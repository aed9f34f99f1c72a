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
import { paging } from "./paging.ts";
import { shop } from "./shop.ts";
import { forStaff } from "./staff.ts";
import type { Records } from "./records.ts";

const Identified = z.object({ id: z.uuid() });
type Identified = z.infer<typeof Identified>;

const Entry = typeVar<Identified>("Entry", { bound: Identified });
const records = dependency<Records<Identified>>("records");

/** Lists and edits any model with an id. A subclass says which, and in what table it is kept. */
abstract class Directory extends Controller {
  list = get(
    "/",
    { query: paging, inject: { records }, returns: z.array(Entry) },
    ({ query, records }) => records.page(query),
  );

  find = get(
    "/{id:uuid}",
    { inject: { records }, returns: Entry, raises: [NotFoundException] },
    ({ params, records }) => records.find(params.id),
  );

  add = post(
    "/",
    { ...forStaff(), data: dtoData(Entry), inject: { records }, returns: Entry },
    ({ data, records }) => records.add(data.create({ id: crypto.randomUUID() })),
  );

  replace = put(
    "/{id:uuid}",
    { ...forStaff(NotFoundException), data: dtoData(Entry), inject: { records }, returns: Entry },
    ({ params, data, records }) =>
      records.change(params.id, data.create({ id: params.id.toLowerCase() })),
  );
}

export class Authors extends Directory {
  path = "/authors";
  tags = ["authors"];
  signatureNamespace = { Entry: Author };
  dependencies = [provide(records, { inject: { shop } }, ({ shop }) => shop.authors)];
}

export class Publishers extends Directory {
  path = "/publishers";
  tags = ["publishers"];
  signatureNamespace = { Entry: Publisher };
  dependencies = [provide(records, { inject: { shop } }, ({ shop }) => shop.publishers)];
}
