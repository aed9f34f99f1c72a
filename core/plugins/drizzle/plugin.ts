import {
  type App,
  type AppConfig,
  ConfigurationError,
  type Dependency,
  dependency,
  type HttpResponse,
  type Plugin,
  provide,
  refuseUnknownOptions,
  type Schema,
} from "../../index.ts";
import { surviveLostConnections } from "./connections.ts";
import { following, type DrizzleSandbox, Sandboxes } from "./sandbox.ts";
import { isTable, tableSchema } from "./table-schema.ts";
import { begin, type Database, needsTurns, takingTurns } from "./transactions.ts";

type TransactionOf<Db extends Database> = Parameters<Db["transaction"]>[0] extends (
  tx: infer Tx,
) => unknown
  ? Tx
  : never;

export type DrizzlePluginOptions<Db extends Database> = {
  /** Tells apart the plugins and dependencies of an app with several databases. */
  name?: string;
  /** Drizzle's settings for each request's transaction, such as `isolationLevel`. */
  transaction?: Parameters<Db["transaction"]>[1];
} & (
  | {
      /** A database that stays yours to close. */
      db: Db;
      connect?: never;
      close?: never;
    }
  | {
      db?: never;
      /** Opens the database at start-up, before the app's `lifespan` and `onStartup` hooks. */
      connect: (app: App) => Db | PromiseLike<Db>;
      /** Closes it at shutdown. */
      close?: (db: Db) => unknown;
    }
);

/** Provides a Drizzle database and a transaction for each request, and lets tables be types. */
export class DrizzlePlugin<Db extends Database> implements Plugin {
  readonly name: string;
  /** Inject this for the database itself. */
  readonly db: Dependency<Db>;
  /** Inject this for the request's transaction: committed before the reply, undone on an error. */
  readonly tx: Dependency<TransactionOf<Db>>;

  readonly #options: DrizzlePluginOptions<Db>;
  readonly #given: Db | undefined;
  readonly #connected = new WeakMap<App, Db>();
  readonly #views = new WeakMap<App, Db>();
  readonly #sandboxes = new Sandboxes<Db>();

  constructor(options: DrizzlePluginOptions<Db>) {
    if (!options?.db === !options?.connect || (options.db && options.close)) {
      throw new ConfigurationError(
        "DrizzlePlugin takes either { db }, or { connect, close } to open one at start-up.",
      );
    }
    const known = ["db", "connect", "close", "name", "transaction"];
    refuseUnknownOptions("DrizzlePlugin", options, known);
    const { name, db } = options;
    this.name = name ?? "drizzle";
    this.db = dependency(name ? `${name}.db` : "db");
    this.tx = dependency(name ? `${name}.tx` : "tx");
    this.#options = options;
    this.#given = db && prepared(db);
  }

  onAppInit(config: AppConfig): void {
    const { db } = this;
    const { connect, close, transaction } = this.#options;
    const connected = this.#connected;
    config.dependencies.unshift(
      provide(db, ({ request }) => this.databaseOf(request.app)),
      provide(this.tx, { inject: { db } }, (args) => transact(args.db, transaction)),
    );
    if (!connect) return;
    config.lifespan.unshift(async function* database(app) {
      const opened = await connect(app);
      connected.set(app, prepared(opened));
      yield;
      connected.delete(app);
      await close?.(opened);
    });
  }

  schemaFor(model: object): Schema | undefined {
    return isTable(model) ? tableSchema(model) : undefined;
  }

  /** The app's database, for code that has no `inject`: hooks, guards, middleware and commands. */
  databaseOf(app: App): Db {
    // Whatever keeps the database, such as a cached provider, must follow it in and out of sandboxes.
    const view = this.#views.get(app) ?? following(() => this.#present(app));
    this.#views.set(app, view);
    return view;
  }

  /** For tests: starts the app, and runs all its queries in a transaction that is never committed. */
  async sandbox(app: App): Promise<DrizzleSandbox<Db>> {
    if (![...app.plugins].includes(this))
      throw new Error(`"${this.name}" is not this app's plugin.`);
    return this.#sandboxes.open(app, () => this.#present(app));
  }

  #present(app: App): Db {
    const db = this.#sandboxes.standInFor(app) ?? this.#connected.get(app) ?? this.#given;
    if (db) return db;
    throw new Error(`"${this.name}" is not connected. Add it to the App's plugins, and start it.`);
  }
}

function prepared<Db extends Database>(db: Db): Db {
  if (typeof db?.transaction !== "function") {
    throw new ConfigurationError("DrizzlePlugin needs what drizzle(...) returns.");
  }
  surviveLostConnections(db);
  return needsTurns(db) ? takingTurns(db) : db;
}

async function* transact<Db extends Database>(
  db: Db,
  config: unknown,
): AsyncGenerator<TransactionOf<Db>, void, HttpResponse | undefined> {
  const open = await begin(db, config);
  let response;
  try {
    response = yield open.tx as TransactionOf<Db>;
  } catch (error) {
    await open.rollBack();
    throw error;
  }
  await (response && response.status >= 400 ? open.rollBack() : open.commit());
}
