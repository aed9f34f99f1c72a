import { STATUS_CODES } from "node:http";
import { HttpException, type HttpExceptionOptions } from "../../index.ts";

export interface ProblemDetailsExceptionOptions extends HttpExceptionOptions {
  /** A URI that names the kind of problem. Default: the class's `type`, else none. */
  type?: string;
  /** The same for every problem of its type. Default: the class's, else the reason phrase. */
  title?: string;
  /** A URI that names this occurrence. */
  instance?: string;
  /** Extension members: a plain object's keys stand beside the others, all else under `extra`. */
  extra?: unknown;
}

/**
 * An error that is sent as `application/problem+json` (RFC 9457), given `ProblemDetailsPlugin`.
 * A subclass may set `static type` and `static title`, besides `status` and `detail`.
 */
export class ProblemDetailsException extends HttpException {
  static type: string | undefined;
  static title: string | undefined;

  readonly type: string | undefined;
  readonly title: string | undefined;
  readonly instance: string | undefined;

  constructor(detail?: string, options?: ProblemDetailsExceptionOptions);
  constructor(options?: ProblemDetailsExceptionOptions);
  constructor(
    first?: string | ProblemDetailsExceptionOptions,
    second?: ProblemDetailsExceptionOptions,
  ) {
    const options = typeof first === "object" ? first : { detail: first, ...second };
    const title = options.title ?? new.target.title;
    super({ ...options, detail: options.detail ?? new.target.detail ?? title });
    this.type = options.type ?? new.target.type;
    this.title = title ?? STATUS_CODES[this.status];
    this.instance = options.instance;
  }
}
