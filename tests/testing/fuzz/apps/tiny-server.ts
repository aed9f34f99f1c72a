import { Ajv2020 } from "ajv/dist/2020.js";
import formats from "ajv-formats";

export const object = (properties, required = Object.keys(properties)) => ({
  type: "object",
  properties,
  required,
});
export const list = (items, rest = {}) => ({ type: "array", items, ...rest });
export const text = (minLength, maxLength, rest = {}) => ({
  type: "string",
  minLength,
  maxLength,
  ...rest,
});
export const whole = (minimum, maximum) => ({ type: "integer", minimum, maximum });

export class Refusal extends Error {
  status;

  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** A reply with a status or headers of its own. */
export const answer = (status, body, headers = {}) => ({ isAnswer: true, status, body, headers });

const ajv = (options) => formats.default(new Ajv2020({ strict: false, ...options }));
const [forJson, forText] = [ajv({}), ajv({ coerceTypes: "array" })];
const json = (schema) => ({ content: { "application/json": { schema } } });

/**
 * A small fetch server with an OpenAPI document, sharing nothing with Alidade. A route publishes
 * `params`, `query`, `body` and `returns`, and enforces them unless `enforces` says otherwise.
 */
export function tinyServer(
  routes,
  { token = "", allow = (_path, methods) => methods.join(", ") } = {},
) {
  const table = Object.entries(routes).map(([label, route]) => {
    const [method, path] = label.split(" ");
    const { params, query, body, secured } = { ...route, ...route.enforces };
    return {
      ...route,
      method,
      path,
      matcher: new RegExp(`^${path.replace(/\{(\w+)\}/g, "(?<$1>[^/]+)")}$`),
      admits:
        typeof secured === "function"
          ? secured
          : (given) => !secured || given === `Bearer ${token}`,
      enforced: { params, query, body },
    };
  });

  async function handle(request) {
    const url = new URL(request.url);
    const onPath = table.filter(({ matcher }) => matcher.test(url.pathname));
    const route = onPath.find(({ method }) => method === request.method);
    if (onPath.length === 0) throw new Refusal(404, "no such route");
    if (!route) {
      const allowed = allow(
        onPath[0].path,
        onPath.map(({ method }) => method),
      );
      return answer(405, { error: "wrong method" }, allowed ? { allow: allowed } : {});
    }
    if (!route.admits(request.headers.get("authorization"))) throw new Refusal(401, "who are you?");
    const segments = Object.entries(route.matcher.exec(url.pathname).groups ?? {});
    const input = {
      params: Object.fromEntries(
        segments.map(([name, value]) => [name, decodeURIComponent(value)]),
      ),
      query: Object.fromEntries(url.searchParams),
      body: route.body && (await request.json().catch(() => undefined)),
    };
    for (const [part, schema] of Object.entries(route.enforced)) {
      // Compiled on first use, and kept by Ajv: a replay starts a whole server to call one route.
      const check = schema && (part === "body" ? forJson : forText).compile(schema);
      if (check && !check(input[part]))
        throw new Refusal(400, forJson.errorsText(check.errors, { dataVar: part }));
    }
    const result = await route.handle(input);
    return result?.isAnswer ? result : answer(route.status ?? 200, result);
  }

  async function fetch(request) {
    const { status, body, headers } = await handle(request).catch((error) =>
      error instanceof Refusal
        ? answer(error.status, { error: error.message })
        : answer(500, { error: "internal" }),
    );
    return new Response(JSON.stringify(body), {
      status,
      headers: { ...(body !== undefined && { "content-type": "application/json" }), ...headers },
    });
  }

  const paths = {};
  for (const route of table)
    (paths[route.path] ??= {})[route.method.toLowerCase()] = describe(route);
  const components = { securitySchemes: { bearer: { type: "http", scheme: "bearer" } } };
  return {
    fetch,
    document: { openapi: "3.1.0", info: { title: "Tiny", version: "1" }, paths, components },
  };
}

function describe({ params, query, body, returns, status = 200, headers, secured, documents }) {
  const parameters = Object.entries({ path: params, query }).flatMap(([location, group]) =>
    Object.entries(group?.properties ?? {}).map(([name, schema]) => ({
      name,
      in: location,
      required: group.required.includes(name),
      schema,
    })),
  );
  const refusal = { description: "Refused", ...json(object({ error: { type: "string" } })) };
  return {
    parameters,
    requestBody: body && { required: true, ...json(body) },
    security: secured ? [{ bearer: [] }] : [],
    responses: {
      [status]: { description: "Done", headers, ...(returns && json(returns)) },
      400: refusal,
      404: refusal,
      409: refusal,
    },
    ...documents,
  };
}
