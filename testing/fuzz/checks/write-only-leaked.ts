import { TROUBLESOME_STRINGS } from "../generate/troublemakers.ts";
import { contentFor } from "../openapi/media-types.ts";
import { type Exchange, isSuccess, jsonOf } from "../run/case.ts";
import { isObject, type Json, partsOf, type Path, showPath, valueAt } from "../schema/json.ts";
import { memo } from "../schema/memo.ts";
import { ANYTHING, mapSubschemas, type Schema } from "../schema/schema.ts";
import { type Site, sitesOf } from "../schema/shape.ts";
import { causeAt, type Suspicion } from "./check.ts";
import { documentedResponse, type Observed } from "./documented-response.ts";

/** A leak shows in the first items of a list as well as in the last. */
const MOST_SITES = 300;

export const writeOnlyLeaked = {
  name: "write-only-leaked",
  run(observed: Observed & Partial<Pick<Exchange, "content" | "earlier">>): Suspicion | undefined {
    const { response, earlier = [] } = observed;
    // A refusal of bad input may quote it. A conflict that does so shows what is stored.
    const body = isSuccess(observed) || response.status === 409 ? jsonOf(response) : undefined;
    if (typeof body !== "object") return undefined;
    const content = contentFor(
      documentedResponse(observed)?.contents ?? [],
      response.headers["content-type"],
    );
    const schema = content?.schema ?? ANYTHING;
    const requests = [...earlier, observed];
    if (!withholds(schema) && !requests.some((sent) => mayShow(sent, response.body)))
      return undefined;
    const sites = sitesOf(schema, body, MOST_SITES);
    const at = markedIn(sites) ?? echoedIn(sites, requests);
    return (
      at && {
        message: `The response gives away a write-only value at ${showPath(["body", ...at])}`,
        cause: causeAt(at),
      }
    );
  },
} as const;

/** Most schemas have no secret anywhere, and then no value needs walking. */
const anywhere = (test: (schema: Schema) => unknown) =>
  memo((root: Schema) => {
    const found = new Set([root]);
    for (const each of found) {
      if (test(each)) return true;
      if (each.ref) found.add(each.ref());
      mapSubschemas(each, (child) => found.add(child));
    }
    return false;
  });

const withholds = anywhere(({ withheld }) => withheld);
const takesSecrets = anywhere(({ writeOnly }) => writeOnly);

function markedIn(sites: readonly Site[]): Path | undefined {
  for (const { at, value, shape } of sites) {
    const name = isObject(value)
      ? shape.withheld().find((each) => valueAt(value, [each]) != null)
      : undefined;
    if (name !== undefined) return [...at, name];
  }
  return undefined;
}

type Sent = Partial<Pick<Exchange, "content" | "input">>;

/** Requests and responses often have separate schemas, so a secret is also known by its value. */
function echoedIn(sites: readonly Site[], requests: readonly Sent[]): Path | undefined {
  for (const secret of requests.flatMap(secretsIn)) {
    const isOnlySecret = requests.every(({ input = null }) =>
      [...partsOf(input)].every(
        ([at, value]) => !holds(value, secret.value) || at.at(-1) === secret.at.at(-1),
      ),
    );
    const byValue = isOnlySecret && isDistinctive(secret);
    const echo = sites.find(({ at, value, schema }) =>
      byValue
        ? holds(value, secret.value)
        : value === secret.value && at.at(-1) === secret.at.at(-1) && schema === ANYTHING,
    );
    if (echo) return echo.at;
  }
  return undefined;
}

function secretsIn(sent: Sent): Site[] {
  return sent.content && takesSecrets(sent.content.schema) ? writeOnlySites(sent) : [];
}

const writeOnlySites = memo(({ content, input }: Sent): Site[] => {
  const body = valueAt(input, ["body"]);
  if (!content || body === undefined) return [];
  return sitesOf(content.schema, body, MOST_SITES).filter(
    ({ value, shape }) => typeof value !== "object" && shape.all("writeOnly").length > 0,
  );
});

/** A cheap look at the text, before the body is walked. Escapes may hide what is there. */
function mayShow(sent: Sent, text: string): boolean {
  return secretsIn(sent).some(
    ({ at, value }) =>
      text.includes(typeof value === "string" ? value : `${at.at(-1)}`) || text.includes("\\"),
  );
}

function holds(value: Json, secret: Json): boolean {
  return typeof value === "string" && typeof secret === "string" && value.includes(secret);
}

/** Whether nothing else could have put this value in a response. */
function isDistinctive({ value, shape }: Site): boolean {
  if (typeof value !== "string" || !/^[a-z\d]{8,}$/i.test(value) || new Set(value).size < 5)
    return false;
  return (
    !shape.members() &&
    !shape.samples().includes(value) &&
    !TROUBLESOME_STRINGS.some((text) => text.length > 3 && value.includes(text))
  );
}
