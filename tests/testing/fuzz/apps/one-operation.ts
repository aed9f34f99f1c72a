import { fuzzApi } from "alidade/fuzz";

export const json = (schema) => ({ content: { "application/json": { schema } } });
export const body = (schema) => ({ requestBody: { required: true, ...json(schema) } });
export const parameter = (name, location, schema, rest = {}) => ({
  name,
  in: location,
  required: true,
  schema,
  ...rest,
});

/** A document from operations keyed as "GET /path". Each answers 200 unless it says otherwise. */
export function documentOf(operations, rest = {}) {
  const paths = {};
  for (const [label, operation] of Object.entries(operations)) {
    const [method, path] = label.split(" ");
    (paths[path] ??= {})[method.toLowerCase()] = {
      responses: { 200: { description: "Fine" } },
      ...operation,
    };
  }
  return { openapi: "3.1.0", info: { title: "Test", version: "1" }, paths, ...rest };
}

/** A server that notes every request. `respond` may give a Response, or nothing for an empty 200. */
export function recorder(respond = async (_seen): Promise<Response | void> => {}) {
  const seen = [];
  async function fetch(request) {
    const { pathname, search, searchParams } = new URL(request.url);
    const text = await request.text();
    const each = {
      method: request.method,
      url: pathname + search,
      path: pathname,
      query: searchParams,
      headers: request.headers,
      text,
    };
    seen.push(each);
    return (await respond(each)) ?? new Response(null);
  }
  return { fetch, seen };
}

/** Fuzzes a recorder. It answers every method, so the check for that is off unless asked for. */
export async function fuzzWith(operations, respond, { document = {}, ...options } = {}) {
  const server = recorder(respond);
  const excludeChecks = options.checks ? [] : ["unsupported-method"];
  const report = await fuzzApi(server, {
    schema: documentOf(operations, document),
    seed: 1,
    runs: 20,
    excludeChecks,
    ...options,
  });
  const methods = Object.keys(operations).map((label) => label.split(" ")[0]);
  return {
    ...report,
    seen: server.seen.filter(({ method }) => methods.includes(method)),
    all: server.seen,
  };
}

export const status = (code, headers = {}) => new Response(null, { status: code, headers });
export const checksOf = ({ failures }) => failures.map(({ check }) => check);
