import type { App } from "../../core/app/app.ts";
import { engineOf, isApp } from "../../core/app/internals.ts";
import type { Store } from "../../core/stores/store.ts";
import type { Api } from "../../testing/fuzz/openapi/operation.ts";
import type { FuzzOptions } from "../../testing/fuzz/run/options.ts";
import type { FuzzRequest } from "../../testing/fuzz/wire/request.ts";
import type { Target } from "../../testing/transports/target.ts";
import { outlineOfDocument } from "../snapshot/from-document.ts";
import { outlineOf, snapshot, stateOf } from "../snapshot/snapshot.ts";
import { keyPage, peek, storedPreview } from "../snapshot/stores.ts";
import { writeDraft } from "./draft.ts";
import { Fuzzing } from "./fuzzing.ts";
import { History } from "./history.ts";
import { Logs } from "./logs.ts";
import { detailOf, repeatable, summaryOf } from "./request-detail.ts";
import { Sender } from "./sender.ts";
import type { About, Subject } from "./subject.ts";

export interface SubjectOptions extends About {
  /** An App, which the caller has started; or any other target, with `api`. */
  readonly target: Target;
  readonly api?: Api | undefined;
  /** `headers` go into the example requests too. */
  readonly fuzz?: FuzzOptions | undefined;
  readonly history?: History | undefined;
  readonly logs?: Logs | undefined;
}

/** Where `alidade run` would serve it, and so where a curl line should go. */
const USUAL_ORIGIN = "http://127.0.0.1:8000";

/** The subject itself, in the process of the app. It holds the app open until it is disposed of. */
export function localSubject(options: SubjectOptions): Subject & AsyncDisposable {
  const { target, reference, servedAt, fuzz = {} } = options;
  const { history = new History(), logs = new Logs(), api = NO_API } = options;
  const app = isApp(target) ? target : undefined;
  const address = typeof target === "string" ? target : servedAt;
  const baseUrl = address && /^https?:/i.test(address) ? address : USUAL_ORIGIN;
  const { origin, pathname } = new URL(baseUrl);
  const sender = new Sender(target, origin, history);
  const fuzzing = new Fuzzing(target, fuzz);

  async function example(index: number): Promise<FuzzRequest> {
    const { exampleFor, exampleForRoute } = await import("./example.ts");
    if (app) return exampleForRoute(found(engineOf(app).routes[index], "route"), app);
    const request = exampleFor(found(api.operations[index], "operation"));
    const basePath = pathname === "/" ? api.basePath : pathname.replace(/\/$/, "");
    return { ...request, url: basePath + request.url };
  }

  return {
    about: async () => ({ reference, servedAt }),
    outline: async ({ reveal }) => (app ? outlineOf(app, reveal) : outlineOfDocument(api)),
    snapshot: async (query) =>
      app ? snapshot(app, query) : { format: 1, ...outlineOfDocument(api), stores: [], state: {} },
    ...storeMethods(app),

    async example({ route }) {
      const request = await example(route);
      const given = Object.entries(fuzz.headers ?? {}).map(([name, it]) => [
        name.toLowerCase(),
        it,
      ]);
      return writeDraft({
        ...request,
        headers: { ...request.headers, ...Object.fromEntries(given) },
      });
    },
    send: ({ draft }) => sender.send(draft),
    requests: async ({ reveal }) => history.all().map((past) => summaryOf(past, reveal)),
    async request({ id, reveal }) {
      const past = history.find(id);
      return past && detailOf(past, { reveal, origin, reference });
    },
    async redraft({ id }) {
      const past = found(history.find(id), "request");
      return past.draft ?? writeDraft(repeatable(past, true));
    },

    startFuzzing: async ({ operation }) => fuzzing.start(operation),
    stopFuzzing: () => fuzzing.stop(),
    fuzzing: async ({ reveal }) => fuzzing.status(reveal),
    replay: ({ token }) => fuzzing.stillFails(token),
    logs: async ({ after }) => logs.after(after),

    async [Symbol.asyncDispose]() {
      await fuzzing.stop();
      await sender.close();
    },
  };
}

const NO_API: Api = { operations: [], basePath: "", warnings: [] };

type StoreMethods = Pick<Subject, "state" | "stores" | "keys" | "entries" | "value" | "deleteKey">;

function storeMethods(app: App | undefined): StoreMethods {
  const all = () => app?.stores.entries() ?? [];
  // Not `stores.get`, which would make a store that is not there.
  const named = (name: string): Store => found(new Map(all()).get(name), `store "${name}"`);
  return {
    state: async ({ reveal }) => (app ? stateOf(app, reveal) : {}),
    stores: async () => all().map(([name, store]) => ({ name, backend: store.kind })),
    async keys({ store: name, ...query }) {
      const store = named(name);
      if (store.canListKeys || !query.prefix) return keyPage(store, query);
      return { keys: (await store.exists(query.prefix)) ? [query.prefix] : [] };
    },
    async entries({ store, keys }) {
      const entries = await Promise.all(keys.map((key) => peek(named(store), key)));
      return entries.flatMap((entry) => entry?.summary ?? []);
    },
    async value({ store, key, reveal }) {
      const bytes = await named(store).get(key, { peek: true });
      return bytes && storedPreview(store, key, bytes, reveal);
    },
    deleteKey: async ({ store, key }) => named(store).delete(key),
  };
}

function found<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw new Error(`That ${what} is not there any more.`);
  return value;
}
