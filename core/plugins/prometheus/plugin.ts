import { METHODS } from "node:http";
import type { Registry } from "prom-client";
import {
  type AppConfig,
  type Connection,
  defineMiddleware,
  get,
  type Handler,
  type HandlerOptions,
  type MiddlewareDefinition,
  type MiddlewareOptions,
  type Plugin,
  refuseUnknownOptions,
  reply,
} from "../../index.ts";
import { promClient, type RequestMetrics, requestMetrics } from "./metrics.ts";

type Label = string | number | boolean | null | undefined;

export interface PrometheusPluginOptions extends Pick<
  MiddlewareOptions,
  "exclude" | "excludeMethods"
> {
  /** Put before each metric's name. Default: `alidade`. */
  prefix?: string;
  /** More labels, fixed or read from the request. Each distinct value makes a series of its own. */
  labels?: Readonly<Record<string, Label | ((connection: Connection) => Label)>>;
  /** The upper bounds of the duration histogram, in seconds. Default: prom-client's. */
  buckets?: readonly number[];
  /** Default: a new one. */
  registry?: Registry;
  /** A route whose `opt` has this key set is not measured. Default: `skipMetrics`. */
  excludeOptKey?: string;
  /** Where the metrics are served. Default: `/metrics`; `null` serves nothing. */
  path?: string | null;
  /** Options for that route, such as who may read it. */
  route?: Pick<HandlerOptions, "guards" | "middleware" | "opt" | "name" | "includeInSchema">;
}

const OPTION_NAMES: readonly (keyof PrometheusPluginOptions)[] = [
  "prefix",
  "labels",
  "buckets",
  "registry",
  "exclude",
  "excludeMethods",
  "excludeOptKey",
  "path",
  "route",
];

/** Counts and times HTTP requests by route template, and serves the figures to Prometheus. */
export class PrometheusPlugin implements Plugin {
  readonly name = "prometheus";
  /** Register your own metrics here, to have them served too. */
  readonly registry: Registry;
  readonly #options: PrometheusPluginOptions;
  readonly #skipKey: string;
  readonly #metrics: RequestMetrics;

  constructor(options: PrometheusPluginOptions = {}) {
    refuseUnknownOptions("PrometheusPlugin", options, OPTION_NAMES);
    const { prefix = "alidade", labels = {}, buckets } = options;
    const labelNames = Object.keys(labels);
    this.registry = options.registry ?? new (promClient().Registry)();
    this.#options = options;
    this.#skipKey = options.excludeOptKey ?? "skipMetrics";
    this.#metrics = requestMetrics(this.registry, { prefix, labelNames, buckets });
  }

  onAppInit(config: AppConfig): void {
    const { path = "/metrics" } = this.#options;
    config.middleware.unshift(this.#timing(), this.#inFlight());
    if (path !== null) config.routes.push(this.#metricsRoute(path));
  }

  /** Before routing, so that it also sees a 404, and a refusal by CORS or the allowed hosts. */
  #timing(): MiddlewareDefinition {
    const { total, duration } = this.#metrics;
    return defineMiddleware({
      ...this.#skipping(),
      name: "prometheus",
      beforeRouting: true,
      handle: (next) => async (connection) => {
        const started = performance.now();
        const response = await next(connection);
        if (connection.route?.opt[this.#skipKey]) return response;
        const labels = { ...this.#labelsOf(connection), status: response.status };
        total.inc(labels);
        duration.observe(labels, (performance.now() - started) / 1000);
        return response;
      },
    });
  }

  /** After routing, since it needs the route's template from the start. */
  #inFlight(): MiddlewareDefinition {
    const { inFlight } = this.#metrics;
    return defineMiddleware({
      ...this.#skipping(),
      name: "prometheusInFlight",
      excludeOptKey: this.#skipKey,
      handle: (next) => async (connection) => {
        const labels = this.#labelsOf(connection);
        inFlight.inc(labels);
        const response = await next(connection);
        inFlight.dec(labels);
        return response;
      },
    });
  }

  #skipping() {
    const { exclude, excludeMethods } = this.#options;
    return { scopes: ["http"] as const, exclude, excludeMethods };
  }

  /** Nothing that a client makes up becomes a label, or clients could fill the memory with series. */
  #labelsOf(connection: Connection): Record<string, string> {
    const labels: Record<string, string> = {
      method: METHODS.includes(connection.method) ? connection.method : "OTHER",
      route: connection.route?.path ?? "unmatched",
    };
    for (const [name, given] of Object.entries(this.#options.labels ?? {})) {
      // prom-client escapes only strings, and would print a list's quotes as they are.
      labels[name] = String((typeof given === "function" ? given(connection) : given) ?? "");
    }
    return labels;
  }

  #metricsRoute(path: string): Handler {
    const { registry } = this;
    const { route } = this.#options;
    const options = { includeInSchema: false, returnDto: null, responseClass: null, ...route };
    const opt = { ...route?.opt, [this.#skipKey]: true };
    return get(path, { ...options, opt }, async function metrics() {
      return reply(await registry.metrics(), { mediaType: registry.contentType });
    });
  }
}
