import type * as Prom from "prom-client";
import { ConfigurationError, requirePeer } from "../../index.ts";

export const promClient = () => requirePeer<typeof Prom>("prom-client", "PrometheusPlugin");

export interface RequestMetrics {
  readonly total: Prom.Counter;
  readonly duration: Prom.Histogram;
  readonly inFlight: Prom.Gauge;
}

interface Naming {
  prefix: string;
  /** Besides the method, the route and the status. */
  labelNames: readonly string[];
  buckets: readonly number[] | undefined;
}

/** Apps that share a registry share its metrics too: prom-client refuses a second of one name. */
export function requestMetrics(registry: Prom.Registry, naming: Naming): RequestMetrics {
  const { Counter, Gauge, Histogram } = promClient();
  const { prefix, buckets } = naming;
  const started = ["method", "route", ...naming.labelNames];
  const finished = [...started, "status"];
  refuseMistakes(naming);

  function metric<M>(
    Kind: new (options: { name: string; help: string }) => M,
    suffix: string,
    options: { help: string; labelNames: string[]; buckets?: number[] },
  ): M {
    const name = prefix ? `${prefix}_${suffix}` : suffix;
    const present = registry.getSingleMetric(name);
    const configuration = { ...options, name, registers: [registry] };
    if (!(present instanceof Kind)) return new Kind(configuration);
    const theirs: string[] = Reflect.get(Object(present), "labelNames");
    if (theirs.toSorted().join() === options.labelNames.toSorted().join()) return present;
    throw new ConfigurationError(
      `The registry has ${name} with the labels ${theirs.join(", ")}. Use those, or another prefix.`,
    );
  }

  return {
    total: metric(Counter, "requests_total", { help: "Requests answered.", labelNames: finished }),
    duration: metric(Histogram, "request_duration_seconds", {
      help: "Time from a request's arrival until its reply is ready to send.",
      labelNames: finished,
      ...(buckets && { buckets: [...buckets] }),
    }),
    inFlight: metric(Gauge, "requests_in_flight", {
      help: "Requests being answered.",
      labelNames: started,
    }),
  };
}

function refuseMistakes({ labelNames, buckets = [] }: Naming): void {
  const taken = labelNames.find((name) => /^(method|route|status|le|__.*)$/.test(name));
  if (taken !== undefined) {
    throw new ConfigurationError(`labels cannot be named "${taken}", which has a meaning already.`);
  }
  // prom-client takes any order, and then counts wrongly.
  const rises = (bound: number, at: number) => bound > (buckets[at - 1] ?? -Infinity);
  if (!buckets.every(Number.isFinite) || !buckets.every(rises)) {
    throw new ConfigurationError("buckets must be finite numbers, in rising order.");
  }
}
