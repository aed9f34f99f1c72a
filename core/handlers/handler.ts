import type { ResponseCache } from "../cache/options.ts";
import { ConfigurationError } from "../configuration-error.ts";
import type { DataDeclaration } from "../dto/dto-data.ts";
import type { DataEncoding } from "../dto/body.ts";
import type { HttpMethod } from "../http/methods.ts";
import type { BackgroundTask } from "../http/response.ts";
import { OPERATION_OPTION_NAMES, type OperationOptions } from "../openapi/config.ts";
import type { Model } from "../plugins/model.ts";
import type { LayerOptions } from "../routing/layer-options.ts";
import { LAYER_OPTION_NAMES } from "../routing/settings.ts";
import type { Needs } from "./arguments.ts";
import { CallSite } from "./call-site.ts";

/** The options of a handler that do not shape its argument or its result. */
export interface PlainOptions
  extends Omit<LayerOptions, "query" | "headers" | "cookies">, OperationOptions {
  /** For `app.urlFor`. Unique in an app. */
  name?: string;
  /** Default: 201 for POST, 204 for DELETE, else 200. */
  status?: number;
  /** Default: text, bytes or JSON, by what the handler returns. */
  mediaType?: string;
  /** How the body is sent. Default: `json`. */
  dataEncoding?: DataEncoding;
  background?: BackgroundTask | readonly BackgroundTask[];
  /** Keep replies: `true` for 60 seconds, a number of seconds, `"forever"`, or options. */
  cache?: ResponseCache;
}

export interface HandlerOptions extends PlainOptions, Needs {
  /** The body's type. */
  data?: DataDeclaration;
  /** The reply's type. Only its fields are sent. */
  returns?: Model;
}

export type HandlerKind = "http" | "mount" | "websocket" | "websocketListener";

const SHARED = [...LAYER_OPTION_NAMES, "name", "params", "inject"];
const TYPED = [...SHARED, "data", "returns"];

export const HANDLER_OPTION_NAMES: Readonly<Record<HandlerKind, readonly string[]>> = {
  http: [
    ...TYPED,
    ...OPERATION_OPTION_NAMES,
    "status",
    "mediaType",
    "dataEncoding",
    "background",
    "cache",
  ],
  mount: [...LAYER_OPTION_NAMES, "name"],
  websocket: SHARED,
  websocketListener: [
    ...TYPED,
    "receiveMode",
    "sendMode",
    "accept",
    "onAccept",
    "onDisconnect",
    "connectionLifespan",
  ],
};

/** An HTTP method; or what a WebSocket handler or a mount answers, which takes `ANY`. */
export type RouteMethod = HttpMethod | "WEBSOCKET" | "ANY";

export type HandlerFunction = (args: never) => unknown;

interface Declaration<Fn> {
  readonly kind: HandlerKind;
  readonly path: string | readonly string[];
  readonly methods: readonly RouteMethod[];
  readonly options: HandlerOptions;
  readonly fn: Fn;
  readonly callSite?: CallSite;
}

/** A function with the requests that it answers. It never changes, so many apps can share it. */
export class Handler<Fn extends HandlerFunction = HandlerFunction> {
  readonly kind: HandlerKind;
  readonly paths: readonly string[];
  readonly methods: readonly RouteMethod[];
  readonly options: Readonly<HandlerOptions>;
  /** The plain function, to call in a unit test. */
  readonly fn: Fn;
  /** @internal */
  readonly callSite: CallSite;

  constructor({ kind, path, methods, options, fn, callSite = new CallSite() }: Declaration<Fn>) {
    this.kind = kind;
    this.paths = Object.freeze([path].flat());
    const hasPath = this.paths.length > 0 && this.paths.every((each) => typeof each === "string");
    if (!hasPath || typeof fn !== "function") {
      throw new ConfigurationError(
        'A handler takes a path, options if any, and a function: get("/books", () => []).',
      );
    }
    if (fn.length > 1) {
      throw new ConfigurationError(
        `${this.paths[0]}: A handler gets one object and returns its reply: ({ params }) => value. ` +
          "For a Node listener, use mount().",
      );
    }
    this.methods = Object.freeze([...methods]);
    this.options = Object.freeze({ ...options, opt: Object.freeze({ ...options.opt }) });
    this.fn = fn;
    this.callSite = callSite;
    Object.freeze(this);
  }

  get name(): string | undefined {
    return this.options.name;
  }

  /** Free-form settings, for guards and middleware to read. */
  get opt(): Readonly<Record<string, unknown>> {
    return this.options.opt ?? {};
  }

  /** A copy in which the given options replace this handler's. */
  copy({ path = this.paths, ...changes }: PlainOptions & { path?: Paths } = {}): Handler<Fn> {
    const { kind, methods, fn, callSite } = this;
    return new Handler({
      kind,
      path,
      methods,
      options: { ...this.options, ...changes },
      fn,
      callSite,
    });
  }
}

export type Paths = string | readonly string[];

/** Reads the `(options?, fn)` that follow the path in every declaration. */
export function optionsAndFunction<Options extends object, Fn>(
  rest: readonly unknown[],
): [Options, Fn] {
  return (rest.length < 2 ? [{}, rest[0]] : [rest[0] ?? {}, rest[1]]) as [Options, Fn];
}
