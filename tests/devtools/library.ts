import {
  App,
  Controller,
  defineMiddleware,
  dependency,
  dto,
  dtoData,
  get,
  type Guard,
  mark,
  param,
  PermissionDeniedException,
  post,
  provide,
  ref,
  Router,
  typeVar,
} from "alidade";
import { z } from "zod";

const Loan = z
  .object({
    id: mark(z.int(), "read-only"),
    due_on: z.iso.date(),
    fine: mark(z.number(), "private").default(0),
  })
  .meta({ id: "Loan" });

const pool = dependency<string>("pool");
const ledger = dependency<string>("ledger");

const librariansOnly: Guard = (connection) => {
  if (connection.headers.get("x-role") !== "librarian") throw new PermissionDeniedException();
};

class Loans extends Controller {
  path = "/loans";
  opt = { limit: 5, apiToken: "t0p-s3cret" };
  dependencies = [provide(pool, () => "branch")];
  signatureNamespace = { T: Loan, Note: z.object({ text: z.string() }) };

  list = get(
    "/",
    {
      query: { pageSize: param(z.int().default(20), { name: "page-size" }) },
      returns: ref("Page"),
    },
    () => ({ items: [] }),
  );

  lend = post(
    "/",
    {
      guards: [librariansOnly],
      opt: { limit: 1 },
      data: dtoData(Loan),
      dto: dto(Loan, { renameStrategy: "camel" }),
      inject: { ledger, pool },
      returns: Loan,
    },
    ({ data }) => data.create({ id: 7 }),
  );
}

/** An app with something overridden, shadowed, hidden and secret at several layers. */
export function library() {
  return new App({
    routes: [new Router({ path: "/v1", routes: [Loans] }), get("/health", () => "ok")],
    middleware: [defineMiddleware({ name: "timing", handle: (next) => next })],
    opt: { limit: 10 },
    dependencies: [
      provide(pool, () => "central", { cache: true }),
      provide(ledger, { inject: { pool } }, ({ pool }) => `${pool} ledger`),
    ],
    signatureNamespace: { Page: z.object({ items: z.array(typeVar("T")) }), Note: z.string() },
    state: { visits: 3, db: { url: "postgres://app:hunter2@db/app", password: "hunter2" } },
    openapi: null,
  });
}
