import { unescape } from "node:querystring";
import { type Direction, directed } from "../schema/direction.ts";
import {
  asList,
  asObject,
  asText,
  asTexts,
  type Json,
  type JsonObject,
  parsePointer,
  showValue,
} from "../schema/json.ts";
import { Linker } from "../schema/link.ts";
import type { References } from "../schema/references.ts";
import { isJson } from "./media-types.ts";
import {
  type Api,
  type Content,
  type Credential,
  type DocumentedResponse,
  type Link,
  type Location,
  LOCATIONS,
  type Operation,
  type Parameter,
} from "./operation.ts";
import { placeholdersIn } from "./path-template.ts";

const METHODS = ["get", "head", "post", "put", "patch", "delete", "options", "trace"];

/** OpenAPI ignores parameters for the first three; the rest belong to the HTTP client. */
const RESERVED_HEADERS =
  /^(accept|content-type|authorization|content-length|content-encoding|host|connection|transfer-encoding|upgrade|expect|keep-alive)$/i;

/** A document that is careless in one place is careless in hundreds. */
const MOST_OVERSIGHTS = 10;

/** `problems` are those met in loading its files. */
export function readApi(
  document: JsonObject,
  references: References,
  problems: readonly string[] = [],
): Api {
  const warnings = [...problems];
  const oversights = new Set<string>();
  const reader = new Reader(document, references, (warning) => {
    if (oversights.size >= MOST_OVERSIGHTS || oversights.has(warning)) return;
    oversights.add(warning);
    warnings.push(warning);
  });
  const operations = Object.entries(reader.follow(document.paths))
    .filter(([path]) => !path.startsWith("x-"))
    .flatMap(([path, item]) => reader.operations(path, item));
  const remote = references.missing.filter((address) => /^https?:/.test(address));
  warnings.push(
    ...remote.map(
      (address) => `${address} is referred to but not fetched: save it beside the document.`,
    ),
    ...[...new Set([...reader.dangling, ...references.dangling])].map(
      (reference) => `The reference "${reference}" leads nowhere.`,
    ),
  );
  return { operations, basePath: basePathOf(document) ?? "", warnings };
}

function basePathOf({ servers }: JsonObject): string | undefined {
  if (asList(servers).length === 0) return undefined;
  const { url, variables } = asObject(asList(servers)[0]);
  const defaultOf = (name: string) => asText(asObject(asObject(variables)[name]).default) ?? "";
  const filled = (asText(url) ?? "").replace(/\{([^}]*)\}/g, (_, name: string) => defaultOf(name));
  return URL.parse(filled, "http://example.com")?.pathname.replace(/^[^/].*|\/+$/, "") ?? "";
}

class Reader {
  readonly dangling: string[] = [];
  readonly #document: JsonObject;
  readonly #references: References;
  readonly #linker: Linker;
  readonly #warn: (warning: string) => void;

  constructor(document: JsonObject, references: References, warn: (warning: string) => void) {
    this.#document = document;
    this.#references = references;
    this.#linker = new Linker(references, warn);
    this.#warn = warn;
  }

  /** The object that a node is or refers to. */
  follow(node: Json | undefined, depth = 0): JsonObject {
    const object = asObject(node);
    if (typeof object.$ref !== "string") return object;
    const target = depth < 32 ? this.#references.resolve(object.$ref, object) : undefined;
    if (target === undefined) this.dangling.push(object.$ref);
    return this.follow(target, depth + 1);
  }

  operations(path: string, node: Json): Operation[] {
    const item = { ...this.follow(node), ...asObject(node) };
    return Object.keys(item)
      .filter((key) => METHODS.includes(key))
      .map((key) => this.#operation(key.toUpperCase(), path, this.follow(item[key]), item));
  }

  #operation(method: string, path: string, raw: JsonObject, item: JsonObject): Operation {
    const known = this.dangling.length;
    const parameters = this.#parameters(path, [
      ...asList(item.parameters),
      ...asList(raw.parameters),
    ]);
    // A body on these has no meaning (RFC 9110, section 9.3.1), and fetch refuses to send one.
    const body = /^(GET|HEAD|TRACE)$/.test(method) ? {} : this.follow(raw.requestBody);
    const lost = this.dangling[known];
    const bodies = this.#contents(body.content, "request");
    const security = asList(raw.security ?? this.#document.security).map((way) =>
      Object.keys(asObject(way)),
    );
    const credentials = [...new Set(security.flat())].flatMap((name) => this.#credential(name));
    return {
      method,
      path,
      label: `${method} ${path}`,
      basePath: basePathOf(raw) ?? basePathOf(item),
      id: asText(raw.operationId),
      tags: asTexts(raw.tags),
      parameters: parameters.filter(
        (parameter) => !credentials.some((each) => isSame(each, parameter)),
      ),
      bodies,
      requiresBody: body.required === true && bodies.length > 0,
      responses: Object.entries(this.follow(raw.responses))
        .filter(([status]) => !status.startsWith("x-"))
        .map(([status, response]) => this.#response(status, this.follow(response))),
      credentials,
      requiresCredentials: credentials.length > 0 && security.every((names) => names.length > 0),
      defect: lost === undefined ? undefined : `the reference "${lost}" leads nowhere`,
    };
  }

  #parameters(path: string, nodes: readonly Json[]): Parameter[] {
    const placeholders = placeholdersIn(path);
    const implied = placeholders.map((name) => ({ name, in: "path", schema: { type: "string" } }));
    const all = [...implied, ...nodes].flatMap((node) => {
      const raw = this.follow(node);
      const location = LOCATIONS.find((each) => each === raw.in);
      const name = asText(raw.name);
      if (name === undefined) return [];
      if (!location || (location === "path" && !placeholders.includes(name))) {
        this.#warn(
          `${path} has no place for its parameter "${name}" in ${showValue(raw.in)}, which is ignored.`,
        );
        return [];
      }
      if (
        location === "header" &&
        (RESERVED_HEADERS.test(name) || !/^[\w!#$%&'*+.^`|~-]+$/.test(name))
      )
        return [];
      return [this.#parameter(name, location, raw, "request")];
    });
    return all.filter(
      (parameter, i) => !all.slice(i + 1).some((later) => isSame(later, parameter)),
    );
  }

  #parameter(name: string, location: Location, raw: JsonObject, direction: Direction): Parameter {
    const [content] = this.#contents(raw.content, direction);
    const usual = location === "query" || location === "cookie" ? "form" : "simple";
    const style = isJson(content?.mediaType) ? "json" : (asText(raw.style) ?? usual);
    return {
      name,
      location,
      required: location === "path" || raw.required === true,
      schema: content?.schema ?? directed(this.#linker.link(raw.schema), direction),
      style,
      explode: typeof raw.explode === "boolean" ? raw.explode : style === "form",
      examples: [...this.#examples(raw), ...(content?.examples ?? [])],
    };
  }

  #contents(node: Json | undefined, direction: Direction): Content[] {
    return Object.entries(asObject(node)).map(([mediaType, media]) => {
      const raw = this.follow(media);
      const schema = directed(this.#linker.link(raw.schema), direction);
      return { mediaType, schema, examples: this.#examples(raw), encoding: raw.encoding };
    });
  }

  #examples({ example, examples }: JsonObject): Json[] {
    const named = Object.values(asObject(examples)).map((each) => this.follow(each).value);
    return [example, ...named].filter((value) => value !== undefined);
  }

  #response(status: string, raw: JsonObject): DocumentedResponse {
    return {
      status: status.replace(/xx$/, "XX"),
      description: asText(raw.description) ?? "",
      contents: this.#contents(raw.content, "response"),
      headers: Object.entries(asObject(raw.headers))
        .filter(([name]) => name.toLowerCase() !== "content-type")
        .map(([name, header]) => this.#parameter(name, "header", this.follow(header), "response")),
      links: Object.values(asObject(raw.links)).map((link) => readLink(this.follow(link))),
    };
  }

  #credential(name: string): Credential[] {
    const raw = this.follow(
      this.follow(this.follow(this.#document.components).securitySchemes)[name],
    );
    if (raw.type === "mutualTLS" || raw.type === undefined) return [];
    if (raw.type !== "apiKey") {
      const scheme = (asText(raw.scheme) ?? "bearer").replace(/^./, (first) => first.toUpperCase());
      return [{ location: "header", name: "authorization", scheme }];
    }
    const location = LOCATIONS.find((each) => each === raw.in) ?? "header";
    const key = asText(raw.name) ?? name;
    return [{ location, name: location === "header" ? key.toLowerCase() : key }];
  }
}

function isSame(a: Credential, b: Credential): boolean {
  if (a.location !== b.location) return false;
  return a.location === "header"
    ? a.name.toLowerCase() === b.name.toLowerCase()
    : a.name === b.name;
}

function readLink({ operationId, operationRef, parameters }: JsonObject): Link {
  const [, path, method] = parsePointer(unescape(asText(operationRef)?.split("#")[1] ?? ""));
  return {
    target: asText(operationId) ?? `${method?.toUpperCase()} ${path}`,
    parameters: asObject(parameters),
  };
}
