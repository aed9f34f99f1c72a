import { App, type AppOptions, get, PermissionDeniedException, post, Router } from "alidade";
import { allowedHosts } from "alidade/middleware";
import { type PrometheusPluginOptions, PrometheusPlugin } from "alidade/plugins/prometheus";
import { AsyncTestClient } from "alidade/testing";
import { Counter, Registry } from "prom-client";
import { expect, test, vi } from "vitest";
import { gate, recordingLogger } from "../recording.ts";

const routes = [
  new Router({ path: "/v1", routes: [get("/books/{id:int}", () => "a book")] }),
  post("/crash", () => Promise.reject(new Error("crash"))),
  get("/health", () => "ok"),
  get("/quiet", { opt: { skipMetrics: true } }, () => "ok"),
];

function open(options?: PrometheusPluginOptions, more?: AppOptions) {
  const { logger } = recordingLogger();
  const app = new App({ routes, logger, plugins: [new PrometheusPlugin(options)], ...more });
  return AsyncTestClient.open(app, { raiseServerExceptions: false });
}

/** The lines of one metric, without its name. */
async function scrape(client: AsyncTestClient, name = "alidade_requests_total") {
  const lines = (await client.get("/metrics")).text().split("\n");
  return lines.filter((line) => line.startsWith(`${name}{`)).map((line) => line.slice(name.length));
}

test("requests are counted by method, route template and status", async () => {
  await using client = await open();
  for (const path of ["/v1/books/1", "/v1/books/2", "/no/1", "/no/2", "/%ff"])
    await client.get(path);
  await client.post("/crash");
  await client.request("MADEUP", "/health");
  await scrape(client);
  expect(await scrape(client)).toEqual([
    '{method="GET",route="/v1/books/{id:int}",status="200"} 2',
    '{method="GET",route="unmatched",status="404"} 2',
    '{method="GET",route="unmatched",status="400"} 1',
    '{method="POST",route="/crash",status="500"} 1',
    '{method="OTHER",route="unmatched",status="405"} 1',
  ]);
  expect(await scrape(client, "alidade_requests_in_flight")).toEqual([
    '{method="GET",route="/v1/books/{id:int}"} 0',
    '{method="POST",route="/crash"} 0',
  ]);
});

test("a refusal before routing is counted", async () => {
  const plugin = new PrometheusPlugin();
  const app = new App({ routes, plugins: [plugin], middleware: [allowedHosts(["shop.test"])] });
  await app.fetch("http://other.test/health");
  expect(await plugin.registry.metrics()).toContain('route="unmatched",status="400"} 1');
});

test("a request is in flight until it is answered, and its duration is in seconds", async () => {
  const [entered, released] = [gate(), gate()];
  const slow = get("/slow", () => (entered.open(), released.opened));
  await using client = await open({ buckets: [1, 5] }, { routes: [slow] });
  vi.useFakeTimers({ toFake: ["performance"] });
  using _ = { [Symbol.dispose]: () => vi.useRealTimers() };

  const pending = client.get("/slow");
  await entered.opened;
  const inFlight = () => scrape(client, "alidade_requests_in_flight");
  expect(await inFlight()).toEqual(['{method="GET",route="/slow"} 1']);
  vi.advanceTimersByTime(2500);
  released.open();
  await pending;

  expect(await inFlight()).toEqual(['{method="GET",route="/slow"} 0']);
  expect(await scrape(client, "alidade_request_duration_seconds_sum")).toEqual([
    '{method="GET",route="/slow",status="200"} 2.5',
  ]);
  const buckets = await scrape(client, "alidade_request_duration_seconds_bucket");
  expect(buckets.map((line) => line.at(-1))).toEqual(["0", "1", "1"]);
});

test("paths, methods and routes can be left out", async () => {
  await using client = await open({ exclude: "/v1", excludeMethods: ["POST"] });
  for (const path of ["/v1/books/1", "/quiet", "/health"]) await client.get(path);
  await client.post("/crash");
  expect(await scrape(client)).toEqual(['{method="GET",route="/health",status="200"} 1']);
  expect(await scrape(client, "alidade_requests_in_flight")).toHaveLength(1);
});

test("apps share a registry with the user's own metrics, under their own labels", async () => {
  const registry = new Registry();
  new Counter({ name: "sales", help: "Sales", registers: [registry] }).inc();
  const options = (app: string): PrometheusPluginOptions => ({
    registry,
    prefix: "shop",
    labels: { app, scheme: (connection) => connection.scheme },
  });
  await using one = await open(options("one"));
  await using two = await open(options("two"));
  await one.get("/health");
  await two.get("/health");
  expect(await scrape(one, "shop_requests_total")).toEqual([
    '{method="GET",route="/health",app="one",scheme="http",status="200"} 1',
    '{method="GET",route="/health",app="two",scheme="http",status="200"} 1',
  ]);
  expect((await two.get("/metrics")).text()).toContain("\nsales 1");
  expect(() => new PrometheusPlugin({ registry, prefix: "shop" })).toThrow("with the labels");
});

test("a label's value stays text, whatever it is", async () => {
  const labels = { text: 'a"}\n\\', list: () => ['"} 9\n'] as never, absent: () => null };
  await using client = await open({ labels });
  await client.get("/health");
  expect(await scrape(client)).toEqual([
    String.raw`{method="GET",route="/health",text="a\"}\n\\",list="\"} 9\n",absent="",status="200"} 1`,
  ]);
});

test("the metrics route can be moved, guarded or left out, and is not documented", async () => {
  const guard = ({ headers }) => {
    if (!headers.has("x-scraper")) throw new PermissionDeniedException();
  };
  await using client = await open({ path: "/stats", route: { guards: [guard] } });
  expect((await client.get("/stats")).status).toBe(403);
  const scraped = await client.get("/stats", { headers: { "x-scraper": "1" } });
  expect(scraped.headers.get("content-type")).toBe("text/plain; version=0.0.4; charset=utf-8");
  expect(client.app.openapi.paths).not.toHaveProperty("/stats");

  await using bare = await open({ path: null });
  expect((await bare.get("/metrics")).status).toBe(404);
});

test.each([
  [{ prefx: "a" }, /Did you mean "prefix"/],
  [{ prefix: "my app" }, /Invalid metric name/],
  [{ labels: { status: "x" } }, /cannot be named/],
  [{ labels: { ["__proto__"]: "x" } }, /cannot be named/],
  [{ buckets: [5, 1] }, /rising order/],
  [{ buckets: [1, Infinity] }, /finite/],
])("%j is refused", (options, message) => {
  expect(() => new PrometheusPlugin(options)).toThrow(message);
});
