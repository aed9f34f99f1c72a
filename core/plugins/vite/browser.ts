type Params = Readonly<Record<string, unknown>>;

/** Gives the path of a named route. `Routes` maps each name to its parameters. */
export type RouteFunction<Routes> = <Name extends keyof Routes & string>(
  name: Name,
  ...params: {} extends Routes[Name] ? [params?: Routes[Name]] : [params: Routes[Name]]
) => string;

const PARAMETER = /^\{([^:]+)(?::(.+))?\}$/;

/** What the module from `alidade assets routes` calls. The paths are those of `app.urlFor`. */
export function createRoute<Routes>(
  paths: Record<keyof Routes, readonly string[]>,
): RouteFunction<Routes> {
  return (name, ...[params = {}]: unknown[]) => {
    if (!Object.hasOwn(paths, name)) throw new TypeError(`No route is named "${name}".`);
    const values = params as Params;
    const given = Object.keys(values).filter((key) => values[key] !== undefined);
    const path = paths[name].find((each) => takesExactly(each, given));
    if (path === undefined) {
      throw new TypeError(
        `Route "${name}" is ${paths[name].join(" or ")}, but got ${given.join(", ") || "no values"}.`,
      );
    }
    return path.replace(/[^/]+/g, (segment) => fill(segment, values));
  };
}

function takesExactly(path: string, given: readonly string[]): boolean {
  const names = path.split("/").flatMap((segment) => PARAMETER.exec(segment)?.[1] ?? []);
  return names.length === given.length && names.every((name) => given.includes(name));
}

function fill(segment: string, values: Params): string {
  const [, name, type] = PARAMETER.exec(segment) ?? [];
  if (name === undefined) return encoded(segment);
  const text = format(values[name], type);
  const parts = type === "path" ? text.replace(/^\/+/, "").split("/") : [text];
  // A browser would resolve these away, and so ask for another resource.
  if (values[name] === null || parts.some((part) => /^\.{0,2}$/.test(part))) {
    throw new TypeError(`"${name}" cannot be null, empty, "." or "..".`);
  }
  return parts.map(encoded).join("/");
}

function format(value: unknown, type: string | undefined): string {
  if (value instanceof Date) return value.toISOString().slice(0, type === "date" ? 10 : undefined);
  if (type !== "timedelta" || typeof value !== "number") return String(value);
  const size = Math.abs(value);
  const seconds = ((size % 86_400_000) / 1000).toFixed(9).replace(/\.?0+$/, "");
  return `${value < 0 ? "-" : ""}P${Math.floor(size / 86_400_000)}DT${seconds}S`;
}

function encoded(text: string): string {
  return encodeURIComponent(text).replace(/%3A|%40/g, decodeURIComponent);
}
