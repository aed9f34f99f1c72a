import { andThen, attempt, type Awaitable } from "../awaitable.ts";
import type { Resources } from "../di/resources.ts";
import { BodyStream, type Failure } from "../http/body-stream.ts";
import { exchangeOf } from "../http/connection.ts";
import { Reply } from "../http/reply.ts";
import type { HttpRequest } from "../http/request.ts";
import { HttpResponse, isStreamed } from "../http/response.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import type { Compilation } from "./compilation.ts";
import { compileInvocation } from "./invocation.ts";
import { plainRenderer, renderer } from "./render.ts";
import { stepOf, watched } from "./steps.ts";

export type HttpEndpoint = (request: HttpRequest) => Awaitable<HttpResponse>;

/** From `beforeRequest`, through the handler, to the clean-up of its dependencies. */
export function compileHttpEndpoint(route: ResolvedRoute, compilation: Compilation): HttpEndpoint {
  const { probe } = compilation;
  const { fn, options } = route.handler;
  const prepare = compileInvocation(route, route.body, compilation);
  const finish = compileFinish(route, compilation);
  const background = [options.background ?? []].flat();
  const call = watched(
    probe,
    { kind: "handler", name: route.layer.name, layer: route.layer },
    (_: HttpRequest, args: object) => fn(args as never),
  );

  const cleanUp = watched(
    probe,
    { kind: "cleanUp", name: "dependencies", layer: route.layer },
    (_: HttpRequest, close: Close) => close(undefined),
  );

  const respond = (request: HttpRequest, args: object) =>
    andThen(call(request, args), (result) => finish(request, result, background));

  const endpoint: HttpEndpoint = (request) =>
    andThen(prepare(request), ({ args, injector }) => {
      if (!injector) return respond(request, args);
      return closing(injector.resources, request, cleanUp, () =>
        andThen(injector.fill(args, route.dependencies.inject), () => respond(request, args)),
      );
    });

  const hook = route.settings.beforeRequest;
  if (!hook?.value) return endpoint;
  const before = watched(probe, stepOf("beforeRequest", hook.value, hook.layer), hook.value);
  const renderRefusal = plainRenderer(route.settings);
  return (request) =>
    andThen(before(request), (result) => {
      if (result === undefined || result === null) return endpoint(request);
      // A layer's hook knows nothing of this route's `returns`, which describes only success.
      const refuses = result instanceof Reply && (result.options.status ?? route.status) >= 300;
      const answer = refuses ? renderRefusal(result, exchangeOf(request), 0) : result;
      return andThen(answer, (ready) => finish(request, ready, []));
    });
}

/** Renders a result, adds the layers' headers and cookies, and runs `afterRequest`. */
function compileFinish(route: ResolvedRoute, { probe }: Compilation) {
  const { settings, decorations, status } = route;
  const render = renderer({
    responseClass: settings.responseClass?.value ?? HttpResponse,
    mediaType: route.mediaType,
    outputFor: (sent) => route.otherOutputs.get(sent) ?? route.output,
  });
  const encode = watched(
    probe,
    { kind: "encoding", name: "reply", layer: route.layer },
    (request: HttpRequest, result: unknown) => render(result, exchangeOf(request), status),
  );
  const hook = settings.afterRequest;
  const fn = hook?.value;
  const after =
    fn &&
    watched(
      probe,
      stepOf("afterRequest", fn, hook.layer),
      (request: HttpRequest, response: HttpResponse) => fn(response, request),
    );

  const complete = (
    request: HttpRequest,
    response: HttpResponse,
    background: HttpResponse["background"],
  ): Awaitable<HttpResponse> => {
    for (const task of background) response.background.push(task);
    for (const decorate of decorations) decorate(response, request);
    if (!after) return response;
    return andThen(after(request, response), (next) => replacing(response, next));
  };

  return (request: HttpRequest, result: unknown, background: HttpResponse["background"]) => {
    const rendered = encode(request, result);
    return rendered instanceof Promise
      ? rendered.then((response) => complete(request, response, background))
      : complete(request, rendered, background);
  };
}

/** What a hook gave, if that is a response; the work queued on the old one is not lost. */
export function replacing(response: HttpResponse, given: unknown): HttpResponse {
  if (given instanceof Reply || given instanceof Response) {
    throw new TypeError("This hook sees a rendered response: change it, or return an HttpResponse");
  }
  if (!(given instanceof HttpResponse) || given === response) return response;
  given.background.unshift(...response.background);
  return given;
}

type Close = (failure: Failure) => Awaitable<void>;

/**
 * Runs `respond`, then the clean-ups. They come before the reply is sent, so that a failed commit
 * is an error and not a 201; but a stream may still be using them, so they wait for it to end.
 */
function closing(
  resources: Resources,
  request: HttpRequest,
  cleanUp: (request: HttpRequest, close: Close) => Awaitable<void>,
  respond: () => Awaitable<HttpResponse>,
): Awaitable<HttpResponse> {
  const exchange = exchangeOf(request);
  const report = (error: unknown) => exchange.report({ error, handled: false });

  const responded = attempt(respond, (error) =>
    andThen(resources.close({ error }, report), (standing): never => {
      throw standing?.error;
    }),
  );
  return andThen(responded, (response) => {
    const close: Close = (failure) =>
      andThen(resources.close(failure, report, response), (standing) => {
        if (standing) throw standing.error;
      });
    if (!isStreamed(response.body)) return andThen(cleanUp(request, close), () => response);
    const stream =
      response.body instanceof BodyStream ? response.body : exchange.openStream(response.body);
    response.body = stream;
    exchange.cleanUps.push(async () => {
      await stream.return();
      await close(await stream.ended);
    });
    return response;
  });
}
