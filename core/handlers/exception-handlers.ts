import { ConfigurationError } from "../configuration-error.ts";
import type { Connection } from "../http/connection.ts";
import { ClientException, HttpException, InternalServerException } from "../http/exceptions.ts";
import type { Class } from "../schema/context.ts";

/**
 * Turns an error into a reply, whose status is the error's unless it sets one. Returning nothing
 * leaves the default reply. (A method's type, so that a handler may name its own error class.)
 */
export type ExceptionHandler = { handle(connection: Connection, error: Error): unknown }["handle"];

export type ExceptionKey = number | Class<Error>;

/** By status, `{ 404: fn }`; or as pairs or a Map, which also take classes: `[[SoldOut, fn]]`. */
export type ExceptionHandlers =
  | Readonly<Record<number, ExceptionHandler>>
  | readonly (readonly [ExceptionKey, ExceptionHandler])[]
  | ReadonlyMap<ExceptionKey, ExceptionHandler>;

export function listExceptionHandlers(
  handlers: ExceptionHandlers,
): (readonly [ExceptionKey, ExceptionHandler])[] {
  const pairs: (readonly [ExceptionKey, ExceptionHandler])[] =
    Symbol.iterator in handlers
      ? [...handlers]
      : Object.entries(handlers).map(([status, handler]) => [Number(status), handler]);
  if (!pairs.every(isPair)) {
    throw new ConfigurationError(
      "exceptionHandlers takes statuses, { 404: fn }, or pairs, [[NotFoundException, fn]].",
    );
  }
  return pairs;
}

function isPair(pair: unknown): boolean {
  if (!Array.isArray(pair) || typeof pair[1] !== "function") return false;
  return typeof pair[0] === "function" || Number.isInteger(pair[0]);
}

export function statusOf(error: unknown): number {
  return error instanceof HttpException ? error.status : 500;
}

/** Classes that cover many statuses, and so say less about an error than its status does. */
const BROAD: readonly unknown[] = [ClientException, InternalServerException, HttpException];

/** The keys that an error answers to, from the narrowest to the widest. */
export function keysOf(error: Error): unknown[] {
  const classes: unknown[] = [];
  for (let at = Object.getPrototypeOf(error); at; at = Object.getPrototypeOf(at)) {
    classes.push(at.constructor);
  }
  const firstBroad = classes.findIndex((each) => BROAD.includes(each));
  return classes.toSpliced(firstBroad < 0 ? classes.length : firstBroad, 0, statusOf(error));
}
