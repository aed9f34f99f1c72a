import {
  ConfigurationError,
  type Connection,
  type ExceptionHandler,
  HttpException,
} from "../../index.ts";
import { ProblemDetailsException } from "./exception.ts";

export type ErrorClass = abstract new (...args: never[]) => Error;

// A method's type, so that a conversion may name its own error class.
export type Conversion = {
  convert(error: Error, connection: Connection): ProblemDetailsException;
}["convert"];

/** A user's conversions of errors into problems. */
export class ExceptionMap {
  readonly #conversions: ReadonlyMap<unknown, Conversion>;
  readonly #pairs: readonly (readonly [ErrorClass, Conversion])[];

  constructor(given: Iterable<readonly [ErrorClass, Conversion]>) {
    const pairs = Symbol.iterator in given ? [...given] : undefined;
    if (!pairs?.every(isPair)) {
      throw new ConfigurationError(
        "exceptionMap takes pairs or a Map: [[SoldOut, (error) => ...]].",
      );
    }
    this.#pairs = pairs;
    this.#conversions = new Map(pairs);
  }

  /** For errors that are not HTTP exceptions. Handled so, they no longer count as crashes. */
  exceptionHandlers(): (readonly [ErrorClass, ExceptionHandler])[] {
    return this.#pairs
      .filter(([type]) => !isKindOf(type, HttpException))
      .map(([type, convert]) => [type, throwing(convert)]);
  }

  /** HTTP exceptions get no exception handler, which would hide their schema from the document. */
  convertHttpException(
    error: unknown,
    connection: Connection,
  ): ProblemDetailsException | undefined {
    if (!(error instanceof HttpException)) return undefined;
    const convert = this.#nearest(error.constructor);
    return convert && converted(convert, error, connection);
  }

  covers(type: ErrorClass): boolean {
    return this.#nearest(type) !== undefined;
  }

  #nearest(type: Function): Conversion | undefined {
    for (let at = type; isKindOf(at, HttpException); at = Object.getPrototypeOf(at)) {
      const convert = this.#conversions.get(at);
      // A conversion for `HttpException` is not meant for what is a problem already.
      if (convert || at === ProblemDetailsException) return convert;
    }
    return undefined;
  }
}

export function isKindOf(type: Function, parent: ErrorClass): boolean {
  return type === parent || type.prototype instanceof parent;
}

function isPair(pair: unknown): boolean {
  return Array.isArray(pair) && typeof pair[0] === "function" && typeof pair[1] === "function";
}

function converted(convert: Conversion, error: Error, connection: Connection) {
  const problem = convert(error, connection);
  if (!(problem instanceof ProblemDetailsException)) {
    throw new TypeError(`exceptionMap must turn ${error.name} into a ProblemDetailsException`, {
      cause: error,
    });
  }
  // A 5xx is logged as the problem, and the log needs the error behind it.
  if (problem !== error) problem.cause ??= error;
  return problem;
}

function throwing(convert: Conversion): ExceptionHandler {
  return function toProblemDetails(connection, error) {
    // A conversion for `Error` would otherwise turn each 404 into whatever it gives.
    if (error instanceof HttpException) return undefined;
    throw converted(convert, error, connection);
  };
}
