import { HTTP_METHODS } from "../http/methods.ts";
import {
  ClientException,
  MethodNotAllowedException,
  NotFoundException,
} from "../http/exceptions.ts";
import type { HttpException } from "../http/exceptions.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";

/** The `Allow` header of a path that has these routes. HEAD and OPTIONS are automatic. */
export function allowHeader(routes: readonly ResolvedRoute[]): string {
  const declared = new Set<string>(routes.map(({ method }) => method)).add("OPTIONS");
  if (declared.has("GET")) declared.add("HEAD");
  return HTTP_METHODS.filter((method) => declared.has(method)).join(", ");
}

/** Why no route takes `method`, given the routes that the path does have. */
export function routingError(method: string, routes: readonly ResolvedRoute[]): HttpException {
  if (routes.length === 0 || method === "WEBSOCKET") return new NotFoundException();
  if (routes.every((route) => route.method === "WEBSOCKET")) {
    return new ClientException({ status: 426, headers: { upgrade: "websocket" } });
  }
  return new MethodNotAllowedException({ headers: { allow: allowHeader(routes) } });
}
