import {
  App,
  type AppConfig,
  Controller,
  dependency,
  dto,
  dtoData,
  get,
  type Plugin,
  post,
  provide,
  Router,
} from "alidade";
import { AsyncTestClient } from "alidade/testing";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { engineOf } from "../../../core/app/internals.ts";

const Pet = z.object({ petName: z.string() });
const version = dependency<string>("version");

describe("init", () => {
  test("a plugin adds routes and dependencies, and leaves the given options alone", async () => {
    const options = {
      routes: [],
      plugins: [
        {
          name: "version",
          onAppInit(config: AppConfig) {
            config.dependencies.push(provide(version, () => "1.2"));
            config.routes.push(get("/version", { inject: { version } }, (args) => args.version));
          },
        },
      ],
    };
    await using client = await AsyncTestClient.open(new App(options));
    expect((await client.get("/version")).text()).toBe("1.2");
    expect(options.routes).toEqual([]);
  });

  test("hooks run after the app's own, in list order, also for plugins that a plugin adds", () => {
    const calls: string[] = [];
    const noting = (name: string, ...more: Plugin[]): Plugin => ({
      name,
      onAppInit(config) {
        calls.push(`init ${name}`);
        return { ...config, plugins: [...config.plugins, ...more] };
      },
      receiveRoute: ({ method, path }) => void calls.push(`${name} saw ${method} ${path}`),
    });
    const app = new App({
      plugins: [noting("a", noting("c")), noting("b")],
      onAppInit: [() => void calls.push("app")],
      routes: [new Router({ path: "/v1", routes: [get("/x", () => "")] })],
      openapi: null,
    });
    expect(calls.join(", ")).toBe(
      "app, init a, init b, init c, a saw GET /v1/x, b saw GET /v1/x, c saw GET /v1/x",
    );
    expect([...app.plugins].map(({ name }) => name)).toEqual(["a", "b", "c"]);
  });
});

class Audit implements Plugin {
  name = "audit";
  receiveRoute() {}
}

test("the registry finds a plugin by name or class", () => {
  const audit = new Audit();
  const { plugins } = new App({ plugins: [audit] });
  expect(plugins.get(Audit)).toBe(audit);
  expect(plugins.get("audit")).toBe(audit);
  expect([plugins.has(Audit), plugins.has("other")]).toEqual([true, false]);
  expect(() => plugins.get("audti")).toThrow(/no plugin "audti".*"audit"/);
});

test.each([
  [new Audit(), /Expected a list/],
  [[Audit], /new Audit\(\)/],
  [[undefined], /an object with a name/],
  [[new Audit(), new Audit()], /Two plugins are named "audit"/],
  [[{ name: "typo", onAppInt() {} }], /Did you mean "onAppInit"/],
  [[{ name: "slow", async onAppInit() {} }], /Plugin "slow": onAppInit cannot be async/],
  [[{ name: "odd", onAppInit: () => ({ gaurds: [] }) }], /Plugin "odd".*no option "gaurds"/],
])("a mistaken plugin is refused: %#", (plugins, message) => {
  expect(() => new App({ plugins: plugins as never })).toThrow(message);
});

describe("serialisation", () => {
  const kebab: Plugin = {
    name: "kebab",
    dtoFor: (field) =>
      field.matchesRecursively(({ schema }) => schema === Pet)
        ? dto(Pet, { renameStrategy: "kebab" })
        : undefined,
  };
  const echo = post("/", { data: Pet, returns: z.array(Pet) }, ({ data }) => [data]);

  test.each([
    ["the plugin's DTO applies where no layer has one", {}, "pet-name", "pet-name"],
    ["a layer's DTO wins", { dto: dto(Pet, { renameStrategy: "pascal" }) }, "PetName", "PetName"],
    ["null switches it off", { dto: null }, "petName", "petName"],
    ["each direction stands alone", { returnDto: null }, "pet-name", "petName"],
  ])("%s", async (_, options, sent, received) => {
    const app = new App({ routes: [echo], plugins: [kebab], ...options });
    await using client = await AsyncTestClient.open(app);
    const response = await client.post("/", { json: { [sent]: "Rex" } });
    expect(response.json()).toEqual([{ [received]: "Rex" }]);
    expect(JSON.stringify(app.openapi)).toContain(`"${received}"`);
  });

  test("a plugin gives the schema of a model, and without it the error says so", async () => {
    const model = { columns: ["petName"] } as unknown as typeof Pet;
    const routes = [post("/", { data: dtoData(model), returns: model }, (it) => it.data.create())];
    const plugin: Plugin = { name: "pets", schemaFor: (it) => (it === model ? Pet : undefined) };
    await using client = await AsyncTestClient.open(new App({ routes, plugins: [plugin] }));
    expect((await client.post("/", { json: { petName: "Rex", x: 1 } })).json()).toEqual({
      petName: "Rex",
    });
    expect((await client.post("/", { json: {} })).status).toBe(400);
    expect(() => new App({ routes })).toThrow(/POST \/: data: .* add its plugin/);
  });
});

test("the first plugin with a JSON Schema for a type documents it, at any depth", () => {
  class Money {
    cents = 0;
  }
  const describing = (format: string): Plugin => ({
    name: format,
    jsonSchemaFor: (field) => (field.isSubclassOf(Money) ? { type: "string", format } : undefined),
  });
  const Bill = z.object({ sums: z.array(z.instanceof(Money).nullable()) }).meta({ id: "Bill" });
  const app = new App({
    routes: [get("/", { returns: Bill }, () => ({ sums: [] }))],
    typeEncoders: [[Money, (money: Money) => `${money.cents}`]],
    plugins: [describing("money"), describing("late")],
  });
  expect(app.openapi?.components?.schemas?.Bill).toMatchObject({
    properties: { sums: { items: { type: ["string", "null"], format: "money" } } },
  });
});

describe("dependency injection", () => {
  let made = 0;
  const fallback: Plugin = {
    name: "fallback",
    providerFor: (token) =>
      token === version ? provide(version, () => `made ${++made}`, { cache: true }) : undefined,
  };
  const show = get(["/a", "/b"], { inject: { version } }, (args) => args.version);
  const own = show.copy({ path: "/own", dependencies: [provide(version, () => "own")] });
  const app = new App({ routes: [show, own], plugins: [fallback] });

  test("a plugin provides what no layer does, once for all routes", async () => {
    await using client = await AsyncTestClient.open(app);
    const texts = ["/a", "/b", "/own"].map(async (path) => (await client.get(path)).text());
    expect(await Promise.all(texts)).toEqual(["made 1", "made 1", "own"]);
  });

  test("a test overrides it", async () => {
    const overrides = [provide(version, () => "fake")];
    await using client = await AsyncTestClient.open(app, { overrides });
    expect((await client.get("/a")).text()).toBe("fake");
  });
});

test("what a plugin added is told from what the app declared", () => {
  class Admin extends Controller {
    list = get("/admin", () => "");
  }
  const ours = provide(dependency("ours"), () => 1);
  const theirs = provide(version, () => "1");
  const wrapping: Plugin = {
    name: "wrapping",
    onAppInit(config) {
      config.routes = [new Router({ path: "/api", routes: [...config.routes, Admin] })];
      config.dependencies.push(theirs);
      config.signatureNamespace = { ...config.signatureNamespace, Added: Pet };
    },
  };
  const { routes, origins } = engineOf(
    new App({
      routes: [get("/ours", () => "")],
      dependencies: [ours],
      signatureNamespace: { Pet },
      plugins: [wrapping, new Audit()],
      openapi: null,
    }),
  );
  expect(routes.map(({ path, layer }) => [path, layer.plugin])).toEqual([
    ["/api/ours", undefined],
    ["/api/admin", "wrapping"],
  ]);
  expect([ours, theirs].map((each) => origins.pluginOf("dependencies", each))).toEqual([
    undefined,
    "wrapping",
  ]);
  expect(["Pet", "Added"].map((each) => origins.pluginOf("signatureNamespace", each))).toEqual([
    undefined,
    "wrapping",
  ]);
});
