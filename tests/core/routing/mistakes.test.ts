import {
  App,
  ConfigurationError,
  Controller,
  defineMiddleware,
  del,
  dependency,
  get,
  head,
  mount,
  provide,
  route,
  Router,
  websocket,
} from "alidade";
import { expect, test } from "vitest";
import { z } from "zod";

const ok = () => "ok";
const [a, b, c] = ["a", "b", "c"].map((name) => dependency(name));
const app = (routes, options = {}) => new App({ routes, ...options });
const needing = (...dependencies) => app([get("/x", { inject: { a } }, ok)], { dependencies });
const edge = () => defineMiddleware({ name: "edge", beforeRouting: true, handle: (next) => next });

test.each([
  [
    /GET \/x\/\{b:int\}: Duplicate route.*mistakes.test.ts:\d+.*Remove one/,
    () => app([get("/x/{a:int}", ok), get("/x/{b:int}/", ok)]),
  ],
  [
    /GET \/y: Duplicate name "n", which GET \/x has too. Rename/,
    () => app([get("/x", { name: "n" }, ok), get("/y", { name: "n" }, ok)]),
  ],
  [
    /GET \/v\/\{id:uid\}: Unknown path type "uid". Did you mean "uuid"/,
    () => app([new Router({ path: "/v", routes: [get("/{id:uid}", ok)] })]),
  ],
  [/Write a parameter as \{id:str\}/, () => app([get("/x/:id", ok)])],
  [/A parameter is a whole segment/, () => app([get("/{name:str}.json", ok)])],
  [/\{rest:path\} takes the rest of the path/, () => app([get("/{rest:path}/x", ok)])],
  [/names "id" twice/, () => app([get("/{id:int}/{id:int}", ok)])],
  [
    /params.idd is not in the path. Did you mean "id"/,
    () => app([get("/{id:int}", { params: { idd: z.int() } }, ok)]),
  ],
  [/GET \/x: No provider for dependency "a". Add provide\(a, /, () => needing()],
  [/No provider for dependency "b" \(a → b\)/, () => needing(provide(a, { inject: { b } }, ok))],
  [/Another token of that name is provided/, () => needing(provide(dependency("a"), ok))],
  [
    /GET \/x: Dependencies form a cycle: b → c → b/,
    () =>
      needing(
        provide(a, { inject: { b } }, ok),
        provide(b, { inject: { c } }, ok),
        provide(c, { inject: { b } }, ok),
      ),
  ],
  [
    /"a" is cached but uses the header parameter "user"/,
    () =>
      needing(
        provide(a, { inject: { b }, cache: true }, ok),
        provide(b, { headers: { user: z.string() } }, ok),
      ),
  ],
  [
    /"a" is cached but uses "b", which is closed after each request/,
    () =>
      needing(
        provide(a, { inject: { b }, cache: true }, ok),
        provide(b, function* () {
          yield 1;
        }),
      ),
  ],
  [/"state" is an argument already/, () => app([get("/x", { inject: { state: a } }, ok)])],
  [/provide\(\) takes a token and a function/, () => provide(a, 7)],
  [
    /DELETE \/x: A 204 reply has no body. Remove "returns", or set "status"/,
    () => app([del("/x", { returns: z.string() }, ok)]),
  ],
  [/HEAD \/x: A HEAD reply has no body/, () => app([head("/x", { returns: z.string() }, ok)])],
  [/GET \/x: A GET request has no body/, () => app([get("/x", { data: z.string() }, ok)])],
  [/status must be from 200 to 599/, () => app([get("/x", { status: 99 }, ok)])],
  [
    /GET \/x has no option "guard". Did you mean "guards"/,
    () => app([get("/x", { guard: [ok] }, ok)]),
  ],
  [
    /Router \/v has no option "midleware"/,
    () => app([new Router({ path: "/v", routes: [], midleware: [] })]),
  ],
  [/App has no option "onStartUp". Did you mean "onStartup"/, () => app([], { onStartUp: [] })],
  [
    /WEBSOCKET \/x has no option "returns"/,
    () => app([websocket("/x", { returns: z.string() }, ok)]),
  ],
  [/App: guards: Expected a list/, () => app([], { guards: ok })],
  [/guards: Expected a function/, () => app([get("/x", { guards: [undefined] }, ok)])],
  [/guards: It merges with the layers above/, () => app([get("/x", { guards: null }, ok)])],
  [/"onStartup" takes a list of functions/, () => app([], { onStartup: ok })],
  [
    /query: Give each parameter its own schema/,
    () => app([get("/x", { query: z.object({}) }, ok)]),
  ],
  [
    /header "x-a" cannot be sent/,
    () => app([get("/x", { responseHeaders: { "x-a": "a\nb" } }, ok)]),
  ],
  [/hold a value of type function/, () => app([ok])],
  [/Controller Empty has no handler/, () => app([class Empty extends Controller {}])],
  [
    /Controller Shelf has no option "guard". Did you mean "guards"/,
    () =>
      app([
        class Shelf extends Controller {
          guard = [ok];
          list = get("/", ok);
        },
      ]),
  ],
  [
    /"edge" runs before routing. Move it to the App/,
    () => app([get("/x", { middleware: [edge()] }, ok)]),
  ],
  [
    /A pattern needs a RegExp/,
    () => defineMiddleware({ exclude: "^/x.*", handle: (next) => next }),
  ],
  [/Middleware is \(next\) =>/, () => app([], { middleware: [(_context, next) => next()] })],
  [/"logger" needs the methods/, () => app([], { logger: false })],
  [/needs "methods"/, () => route("/x", { methods: ["get"] }, ok)],
  [/mount\(\) takes a fetch handler/, () => mount("/x", {})],
  [/A handler takes a path/, () => get(ok)],
  [/onAppInit cannot be async/, () => app([], { onAppInit: [async () => {}] })],
])("construction fails with %s", (message, build) => {
  expect(build).toThrow(ConfigurationError);
  expect(build).toThrow(message);
});
