import { inspect } from "node:util";
import { ConfigurationError } from "./configuration-error.ts";

type LogMethod = (fields: Record<string, unknown>, message: string) => void;

/** Where an app writes its log. A pino logger fits; an error is the field `err`. */
export interface Logger {
  debug: LogMethod;
  info: LogMethod;
  warn: LogMethod;
  error: LogMethod;
}

export function checkLogger(logger: Logger | undefined): void {
  const levels = ["debug", "info", "warn", "error"] as const;
  if (logger === undefined || levels.every((level) => typeof logger?.[level] === "function"))
    return;
  throw new ConfigurationError(
    `App: "logger" needs the methods ${levels.join(", ")}, as pino's has.`,
  );
}

function writeTo(level: "info" | "warn" | "error"): LogMethod {
  return ({ err, ...fields }, message) => {
    const line = Object.keys(fields).length > 0 ? `${message} ${inspect(fields)}` : message;
    console[level]("%s", err === undefined ? line : `${line}\n${inspect(err)}`);
  };
}

export const consoleLogger: Logger = {
  debug: () => {},
  info: writeTo("info"),
  warn: writeTo("warn"),
  error: writeTo("error"),
};
