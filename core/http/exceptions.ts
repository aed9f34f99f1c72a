import { STATUS_CODES } from "node:http";

export interface HttpExceptionOptions<Extra = unknown> extends ErrorOptions {
  /** What the client reads. Default: the class's `detail`, else the status's reason phrase. */
  detail?: string;
  /** Default: the class's `status`. */
  status?: number;
  headers?: Readonly<Record<string, string>>;
  /** Sent as `extra` in the JSON body. */
  extra?: Extra;
}

/**
 * An error that is an answer: thrown anywhere in a request, it becomes a JSON reply with its status.
 * A subclass sets `static status` and, if it likes, `static detail`; `raises` documents both.
 */
export class HttpException<Extra = unknown> extends Error {
  static status = 500;
  static detail: string | undefined;

  readonly status: number;
  readonly detail: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly extra: Extra | undefined;

  constructor(detail?: string, options?: HttpExceptionOptions<Extra>);
  constructor(options?: HttpExceptionOptions<Extra>);
  constructor(first?: string | HttpExceptionOptions<Extra>, second?: HttpExceptionOptions<Extra>) {
    if (typeof first === "number") {
      throw new TypeError(
        `The status goes in the options: new ${new.target.name}("why", { status: ${String(first)} })`,
      );
    }
    const options = typeof first === "object" ? first : { detail: first, ...second };
    const status = options.status ?? new.target.status;
    const detail = options.detail ?? new.target.detail ?? STATUS_CODES[status] ?? "Error";
    super(detail, options);
    this.name = new.target.name;
    this.status = status;
    this.detail = detail;
    this.headers = options.headers ?? {};
    this.extra = options.extra;
  }
}

/** 400, and the parent of every 4xx exception. */
export class ClientException<Extra = unknown> extends HttpException<Extra> {
  static override status = 400;
}

/** Where in a request a value came from. */
export type ValueSource = "body" | "query" | "path" | "header" | "cookie";

/** One thing wrong with a request. `key` is the wire name, or a dotted path of wire names. */
export interface ValidationProblem {
  message: string;
  key: string;
  source: ValueSource;
}

/** 400: the request breaks the route's declared types. `extra` lists every problem. */
export class ValidationException extends ClientException<readonly ValidationProblem[]> {
  static override detail = "Validation failed";
}

/** 401: the caller is unknown. */
export class NotAuthorizedException extends ClientException {
  static override status = 401;
}

/** 403: the caller is known, and may not do this. */
export class PermissionDeniedException extends ClientException {
  static override status = 403;
}

/** 404. */
export class NotFoundException extends ClientException {
  static override status = 404;
}

/** 405. */
export class MethodNotAllowedException extends ClientException {
  static override status = 405;
}

/** 409: the request clashes with the resource's present state. */
export class ConflictException extends ClientException {
  static override status = 409;
}

/** 413. */
export class PayloadTooLargeException extends ClientException {
  static override status = 413;
}

/** 415. */
export class UnsupportedMediaTypeException extends ClientException {
  static override status = 415;
}

/** 429. */
export class TooManyRequestsException extends ClientException {
  static override status = 429;
}

/** 500, and the parent of every 5xx exception. */
export class InternalServerException extends HttpException {}

/** 503. */
export class ServiceUnavailableException extends InternalServerException {
  static override status = 503;
}
