import type { Api, Operation } from "../openapi/operation.ts";
import { placeholdersIn, skeletonOf } from "../openapi/path-template.ts";
import type { Want } from "../run/case.ts";
import type { Path } from "../schema/json.ts";
import { memo } from "../schema/memo.ts";
import { mapSubschemas, type Schema } from "../schema/schema.ts";
import { writableBodies } from "../wire/input.ts";

/** An operation whose exchanges hold real values for another's input. */
export interface Supply {
  readonly producer: Operation;
  /** A parameter by its place, or any field by its name. */
  readonly wants: readonly { readonly target: Path | string; readonly want: Want }[];
}

/** The ways to meet one need of an operation, the best first. */
export type Need = readonly Supply[];

/** Names too common to mean a particular resource. */
const GENERIC =
  /^(id|uuid|name|key|slug|code|type|title|path|version|status|kind|date|email|value)$/;

/** A name without its case and separators: `author_id` and `authorId` are the same. */
export function plainName(name: string): string {
  return name.toLowerCase().replace(/[^a-z\d]/g, "");
}

/** The same for a singular and its plural. */
function stem(word: string): string {
  return plainName(word).replace(/(ies|es|s|y|e)$/, "");
}

/** What a collection holds: `book` for `/v1/books` and for `/books/create`. */
function nounOf(path: string): string {
  const last =
    path
      .replace(/\/(create|new|add)?\/?$/, "")
      .split("/")
      .at(-1) ?? "";
  return last.includes("{") ? "" : stem(last);
}

const relationsIn = memo((api: Api) => {
  const usable = api.operations.filter(({ defect }) => defect === undefined);
  const collections = usable
    .filter(({ method, path }) => (method === "POST" || method === "GET") && nounOf(path) !== "")
    .sort((a, b) => Number(b.method === "POST") - Number(a.method === "POST"))
    .map((producer) => ({
      producer,
      noun: nounOf(producer.path),
      skeleton: skeletonOf(producer.path),
    }));
  /** The placeholders that name a resource by themselves, such as `isbn`, with its noun. */
  const keys = new Map(
    usable
      .flatMap(({ path }) =>
        placeholdersIn(path).map(
          (name) => [plainName(name), nounOf(prefixBefore(path, name))] as const,
        ),
      )
      .filter(([name]) => !GENERIC.test(name)),
  );

  function holding(noun: string | undefined, consumer: Operation): Operation[] {
    if (!noun) return [];
    return collections
      .filter((each) => each.noun === noun && each.producer !== consumer)
      .map((each) => each.producer)
      .slice(0, 3);
  }

  function fromLinks(consumer: Operation): Supply[] {
    return usable.flatMap((producer) =>
      producer.responses
        .flatMap(({ links }) => links)
        .filter(
          ({ target }) =>
            producer !== consumer && (target === consumer.id || target === consumer.label),
        )
        .map(({ parameters }) => ({
          producer,
          wants: Object.entries(parameters).flatMap(([key, expression]) => {
            const parameter = consumer.parameters.find(
              ({ name, location }) => key === name || key === `${location}.${name}`,
            );
            return parameter
              ? [{ target: [parameter.location, parameter.name], want: { expression } }]
              : [];
          }),
        })),
    );
  }

  function forPlaceholder(consumer: Operation, name: string): Supply[] {
    const prefix = prefixBefore(consumer.path, name);
    const location = `${prefix}/{${name}}`;
    const target = ["path", name];
    const want = { location, names: namesFor(name) };
    const parents = placeholdersIn(prefix);
    const inherited = (producer: Operation) =>
      placeholdersIn(producer.path).flatMap((theirs, i) => {
        const ours = [...parents, name][i];
        return ours === undefined
          ? []
          : [{ target: ["path", ours], want: { expression: `$request.path.${theirs}` } }];
      });
    const above = collections
      .filter(({ skeleton }) => skeleton === skeletonOf(prefix))
      .map(({ producer }) => ({ producer, wants: [{ target, want }, ...inherited(producer)] }));
    const upserts = usable
      .filter(
        (each) =>
          each !== consumer &&
          each.method === "PUT" &&
          skeletonOf(each.path) === skeletonOf(location),
      )
      .map((producer) => ({ producer, wants: inherited(producer) }));
    const elsewhere = holding(nounOf(prefix) || nounNamedBy(name), consumer)
      .filter((producer) => !above.some((supply) => supply.producer === producer))
      .map((producer) => ({ producer, wants: [{ target, want }] }));
    const ways = [...above, ...elsewhere];
    const creates = ({ producer }: Supply) => producer.method === "POST";
    return [...ways.filter(creates), ...upserts, ...ways.filter((way) => !creates(way))];
  }

  function forField(consumer: Operation, field: string): Supply[] {
    const name = plainName(field);
    const noun = nounNamedBy(name) ?? keys.get(name);
    const isOwn = consumer.path.split("/").some((segment) => stem(segment) === noun);
    // In the resource's own requests, such a field is the id being given, not one referred to.
    if (isOwn) return [];
    const want = { names: namesFor(name.replace(/ids$/, "id")) };
    return holding(noun, consumer).map((producer) => ({
      producer,
      wants: [{ target: field, want }],
    }));
  }

  const needsOf = memo((consumer: Operation): Need[] =>
    [
      fromLinks(consumer).filter(({ wants }) => wants.length > 0),
      ...placeholdersIn(consumer.path)
        .toReversed()
        .map((name) => forPlaceholder(consumer, name)),
      ...fieldNamesOf(consumer).map((field) => forField(consumer, field)),
    ].filter((need) => need.length > 0),
  );

  const consumersOf = memo((producer: Operation): Operation[] =>
    usable.filter((consumer) =>
      needsOf(consumer)
        .flat()
        .some((supply) => supply.producer === producer),
    ),
  );

  return { needsOf, consumersOf };
});

/** Where an operation's ids can come from: links first, then its path, then fields such as `authorId`. */
export function needsOf(api: Api, consumer: Operation): readonly Need[] {
  return relationsIn(api).needsOf(consumer);
}

/** The operations that can use what `producer` makes. */
export function consumersOf(api: Api, producer: Operation): readonly Operation[] {
  return relationsIn(api).consumersOf(producer);
}

const readings = memo(
  (api: Api) =>
    new Map(
      api.operations
        .filter(({ method }) => method === "GET")
        .map((each) => [skeletonOf(each.path), each]),
    ),
);

/** The GET on the same path as an operation. */
export function readingBeside(api: Api, { path }: Operation): Operation | undefined {
  return readings(api).get(skeletonOf(path));
}

/** The GET that is sure to show what an operation creates: the next path down, or the one linked to. */
export function readerOf(api: Api, producer: Operation): Operation | undefined {
  if (producer.method === "PUT") return readingBeside(api, producer);
  const isLinked = ({ id, label }: Operation) =>
    producer.responses.some(
      ({ status, links }) =>
        status === "201" && links.some(({ target }) => target === id || target === label),
    );
  return (
    readings(api).get(`${skeletonOf(producer.path).replace(/\/$/, "")}/{}`) ??
    consumersOf(api, producer).find(
      (each) =>
        each.method === "GET" &&
        each.path.endsWith("}") &&
        (isLinked(each) || nounOf(each.path.replace(/\/[^/]*$/, "")) === nounOf(producer.path)),
    )
  );
}

function prefixBefore(path: string, placeholder: string): string {
  return path.slice(0, path.lastIndexOf("/", path.indexOf(`{${placeholder}}`)));
}

/** `author` for `authorId` and `author_ids`. */
function nounNamedBy(name: string): string | undefined {
  const [, noun] = /^(.+?)(uu)?ids?$/.exec(plainName(name)) ?? [];
  return noun && stem(noun);
}

function namesFor(placeholder: string): string[] {
  const name = plainName(placeholder);
  const [suffix] = /(name|key|slug|code|number)$/.exec(name) ?? [];
  return [
    ...new Set([name, ...(name.endsWith("id") ? ["id", "uuid"] : []), ...(suffix ? [suffix] : [])]),
  ];
}

/** The names of an operation's parameters outside the path, and of its body's nearer fields. */
function fieldNamesOf(operation: Operation): string[] {
  const names = new Set(
    operation.parameters.filter(({ location }) => location !== "path").map(({ name }) => name),
  );
  const schemas = new Set<Schema>(writableBodies(operation).map(({ schema }) => schema));
  for (const schema of schemas) {
    if (schemas.size > 400) break;
    for (const name of Object.keys(schema.properties ?? {}))
      if (!schema.withheld?.includes(name)) names.add(name);
    if (schema.ref) schemas.add(schema.ref());
    mapSubschemas(schema, (child) => schemas.add(child));
  }
  return [...names];
}
