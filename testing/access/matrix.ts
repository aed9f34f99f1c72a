import { isDeepStrictEqual } from "node:util";
import type { App } from "../../core/app/app.ts";
import { engineOf } from "../../core/app/internals.ts";
import type { Awaitable } from "../../core/awaitable.ts";
import { ConfigurationError } from "../../core/configuration-error.ts";
import { HTTP_METHODS } from "../../core/http/methods.ts";
import type { ResolvedRoute, RouteInfo } from "../../core/routing/resolved-route.ts";
import { didYouMean } from "../../core/suggest.ts";
import { checkOptions, DEFAULT_TIMEOUT_MS } from "../client/options.ts";
import { defaultsOf } from "../client/request.ts";
import { Gate } from "./gate.ts";
import { callerOf, type Persona, PERSONA_NAMES } from "./persona.ts";
import { type AccessRow, formatAccess } from "./table.ts";
import { trialRequest } from "./trial-request.ts";
import type { Access } from "./verdict.ts";

type Personas<Name extends string> = Readonly<
  Record<Name, Persona | ((route: RouteInfo) => Awaitable<Persona>)>
>;

/** Besides these options, what every persona shows. */
export interface AccessMatrixOptions extends Persona {
  /** For an app that checks the host or the scheme. */
  baseUrl?: string;
  /** Names of middleware to leave out, besides `csrf` and `rateLimit`. */
  ignoreMiddleware?: readonly string[];
  /** For each request. Default: 4000. */
  timeoutMs?: number;
}

/** Who gets into which route. */
export interface AccessMatrix<Name extends string = string> {
  /** Sorted by path, then method. */
  readonly rows: readonly AccessRow<Name>[];
  /** The same as text, for a snapshot. */
  readonly table: string;
}

/** Any caller can get a CSRF token or wait out a limit, so their refusals would hide an open route. */
const NOT_ABOUT_WHO = ["csrf", "rateLimit"];

/** A mount takes any method, and its guards may tell them apart. */
const MOUNT_METHODS = HTTP_METHODS.filter((method) => method !== "HEAD" && method !== "OPTIONS");

/** Tells, for each route and persona, whether middleware and guards let it in. No handler runs. */
export async function accessMatrix<Name extends string>(
  app: App,
  personas: Personas<Name>,
  options: AccessMatrixOptions = {},
): Promise<AccessMatrix<Name>> {
  const { routes } = engineOf(app);
  const names = Object.keys(personas ?? {});
  if (names.length === 0) throw new TypeError("accessMatrix needs personas: { anonymous: {} }.");
  checkOptions("accessMatrix", options, [
    ...PERSONA_NAMES,
    "baseUrl",
    "ignoreMiddleware",
    "timeoutMs",
  ]);
  refuseUnknownMiddleware(app, options.ignoreMiddleware ?? []);

  const rows: AccessRow[] = [];
  const started = await app.start();
  try {
    for (const route of routes.toSorted(byPath)) {
      rows.push(...(await rowsFor(app, route, personas, options)));
    }
  } finally {
    await started.close();
  }
  return { rows, table: formatAccess(names, rows) };
}

async function rowsFor(
  app: App,
  route: ResolvedRoute,
  personas: Personas<string>,
  options: AccessMatrixOptions,
): Promise<AccessRow[]> {
  const { baseUrl, ignoreMiddleware = [], timeoutMs = DEFAULT_TIMEOUT_MS } = options;
  const defaults = defaultsOf({ baseUrl });
  const gate = new Gate(app, route, [...NOT_ABOUT_WHO, ...ignoreMiddleware]);

  async function rowFor(label: string): Promise<AccessRow> {
    const method = label === "WEBSOCKET" ? "GET" : label;
    const access = new Map<string, Access>();
    const madeUp = new Set<string>();
    for (const [name, given] of Object.entries(personas)) {
      const persona = typeof given === "function" ? await given(route) : given;
      const caller = await callerOf(name, persona, options, { app, baseUrl: defaults.baseUrl });
      const request = await trialRequest({ route, method }, gate.wanted, caller, defaults);
      const { assumed } = request;
      access.set(name, {
        ...(await gate.try(request.incoming, timeoutMs)),
        ...(assumed.length > 0 && { assumed }),
      });
      for (const value of request.madeUp) madeUp.add(value);
    }
    return {
      method: label,
      path: route.path,
      access: Object.fromEntries(access),
      madeUp: [...madeUp],
    };
  }

  if (route.method !== "ANY") return [await rowFor(route.method)];
  const rows = [];
  for (const method of MOUNT_METHODS) rows.push(await rowFor(method));
  const [first] = rows;
  const agree = rows.every(({ access }) => isDeepStrictEqual(access, first?.access));
  return first && agree ? [{ ...first, method: "ANY" }] : rows;
}

function refuseUnknownMiddleware(app: App, names: readonly string[]): void {
  const { root, routes } = engineOf(app);
  const known = [root, ...routes].flatMap(({ settings }) =>
    settings.middleware.map(({ value }) => value.name),
  );
  for (const name of names.filter((each) => !known.includes(each))) {
    throw new ConfigurationError(
      `ignoreMiddleware: No middleware is named "${name}".${didYouMean(name, known)}`,
    );
  }
}

/** By code unit, so that the order is the same in every locale. */
function byPath(one: ResolvedRoute, other: ResolvedRoute): number {
  const keyOf = ({ path, method }: ResolvedRoute) => `${path} ${method}`;
  return keyOf(one) < keyOf(other) ? -1 : 1;
}
