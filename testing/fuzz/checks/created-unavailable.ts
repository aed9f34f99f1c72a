import { setTimeout } from "node:timers/promises";
import { type Exchange, isRead, isSuccess } from "../run/case.ts";
import { readerOf } from "../state/relations.ts";
import type { BuiltInCheck } from "./check.ts";

export const createdUnavailable = {
  name: "created-unavailable",
  run(exchange, { api }) {
    const { operation, request, response, earlier, bindings = [] } = exchange;
    if (response.status !== 404 && response.status !== 410) return undefined;
    const creation = earlier.findLast((step) => isSuccess(step) && !isRead(step.request.method));
    if (!creation || !isCreation(creation) || readerOf(api, creation.operation) !== operation)
      return undefined;
    const ids = operation.parameters.filter(({ location }) => location === "path");
    const isBound = ids.every(({ name }) =>
      bindings.some(({ at, from }) => at[1] === name && from === creation),
    );
    if (!isBound || exchange.expected !== "valid" || !isPlainUrl(request.url)) return undefined;
    return {
      message: `${creation.operation.label} answered ${creation.response.status}, but what it made gives ${response.status}`,
      cause: "",
      // Some stores take a moment to show a write.
      async confirm({ send }) {
        await setTimeout(250);
        return (await send())?.response.status === response.status;
      },
    };
  },
} as const satisfies BuiltInCheck;

function isCreation({ request, response, expected }: Exchange): boolean {
  return (
    expected === "valid" &&
    (response.status === 201 || (response.status === 200 && request.method === "POST"))
  );
}

/** Routers drop very long segments, and a query may filter the resource out. */
function isPlainUrl(url: string): boolean {
  return !url.includes("?") && url.split("/").every((segment) => segment.length <= 100);
}
