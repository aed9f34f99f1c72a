import { contentFor, isJson } from "../openapi/media-types.ts";
import { jsonOf } from "../run/case.ts";
import { showValue } from "../schema/json.ts";
import { problemsWith, showProblem } from "../schema/judge.ts";
import { ANYTHING } from "../schema/schema.ts";
import { causeAt, type Suspicion } from "./check.ts";
import { documentedResponse, type Observed } from "./documented-response.ts";

export const responseSchema = {
  name: "response-schema",
  run(observed: Observed): Suspicion | undefined {
    const { operation, response } = observed;
    const { status, headers, body, truncated } = response;
    if (truncated || operation.method === "HEAD" || [204, 205, 304].includes(status))
      return undefined;
    const documented = documentedResponse(observed);
    const contents = documented?.contents ?? [];
    if (body === "") {
      const isOwed = documented?.status === `${status}` && contents.length > 0;
      const mustBeJson = contents.every(
        ({ mediaType, schema }) => isJson(mediaType) && Object.keys(schema).length > 0,
      );
      return isOwed && mustBeJson
        ? {
            message: `The ${status} response is empty, but is documented as JSON`,
            cause: `${status}`,
          }
        : undefined;
    }
    const content = isJson(headers["content-type"])
      ? contentFor(contents, headers["content-type"])
      : undefined;
    if (!content) return undefined;
    const value = jsonOf(response);
    if (value === undefined) {
      return {
        message: `The ${status} response is not JSON: ${showValue(body)}`,
        cause: `${status}`,
      };
    }
    const [problem] = content.schema === ANYTHING ? [] : problemsWith(content.schema, value);
    if (!problem) return undefined;
    return {
      message: `The ${status} response breaks its schema: ${showProblem("body", problem)}`,
      cause: `${status} ${causeAt(problem.keyword === "additionalProperties" ? problem.at.slice(0, -1) : problem.at)}`,
    };
  },
} as const;
