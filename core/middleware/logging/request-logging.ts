import { randomUUID } from "node:crypto";
import { ConfigurationError } from "../../configuration-error.ts";
import type { Connection } from "../../http/connection.ts";
import { consoleLogger, type Logger } from "../../logger.ts";
import { didYouMean } from "../../suggest.ts";
import { basicsOf } from "../built-in.ts";
import { defineMiddleware, type MiddlewareDefinition } from "../middleware.ts";
import type { Skipping } from "../skipping.ts";
import { REQUEST_FIELDS, RESPONSE_FIELDS } from "./fields.ts";
import { Masker } from "./masking.ts";

export interface RequestLoggingOptions extends Skipping {
  /** Default: the App's `logger` if it was given one, else pino on standard output. */
  logger?: Logger;
  /** Default: `method`, `path`, `query` and `client`. */
  requestFields?: readonly (keyof typeof REQUEST_FIELDS)[];
  /** Default: `status`. */
  responseFields?: readonly (keyof typeof RESPONSE_FIELDS)[];
  /** More names whose values are secret, in headers, queries, paths and bodies alike. */
  mask?: readonly string[];
  /** Also log the requests that match no route. For the App's `middleware` only. */
  beforeRouting?: boolean;
}

/** Logs one line for each request, and gives `request.logger` the line's `requestId`. */
export function requestLogging(options: RequestLoggingOptions = {}): MiddlewareDefinition {
  const basics = basicsOf("requestLogging", options, [
    "logger",
    "requestFields",
    "responseFields",
    "mask",
    "beforeRouting",
  ]);
  const {
    requestFields = ["method", "path", "query", "client"],
    responseFields = ["status"],
    beforeRouting,
  } = options;
  const mask = new Masker(options.mask ?? []);
  const describeRequest = describer(REQUEST_FIELDS, requestFields, mask);
  const describeResponse = describer(RESPONSE_FIELDS, responseFields, mask);

  return defineMiddleware({
    excludeOptKey: beforeRouting ? undefined : "skipLogging",
    ...basics,
    beforeRouting,
    handle: (next) => async (connection) => {
      const base = options.logger ?? (await defaultLogger(connection));
      const logger = withFields(base, { requestId: randomUUID() });
      connection.logger = logger;
      const started = performance.now();
      const response = await next(connection);
      const durationMs = Math.round((performance.now() - started) * 100) / 100;
      const fields = {
        request: await describeRequest(connection),
        response: await describeResponse(response),
        durationMs,
      };
      logger[response.status >= 500 ? "error" : "info"](fields, "request");
      return response;
    },
  });
}

function describer<Subject>(
  readers: Readonly<Record<string, (subject: Subject, mask: Masker) => unknown>>,
  chosen: readonly string[],
  mask: Masker,
): (subject: Subject) => Promise<object> {
  const known = Object.keys(readers);
  for (const name of chosen) {
    if (known.includes(name)) continue;
    throw new ConfigurationError(
      `requestLogging has no field "${name}".${didYouMean(name, known)}`,
    );
  }
  return async (subject) => {
    const fields: Record<string, unknown> = {};
    for (const name of chosen) fields[name] = await readers[name]?.(subject, mask);
    return fields;
  };
}

let pinoLogger: Promise<Logger> | undefined;

async function defaultLogger({ logger }: Connection): Promise<Logger> {
  if (logger !== consoleLogger) return logger;
  return (pinoLogger ??= import("pino").then(({ pino }) => pino()));
}

function withFields(logger: Logger, bound: Record<string, unknown>): Logger {
  if ("child" in logger && typeof logger.child === "function") return logger.child(bound) as Logger;
  const at =
    (level: keyof Logger): Logger["info"] =>
    (fields, message) =>
      logger[level]({ ...bound, ...fields }, message);
  return { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
}
