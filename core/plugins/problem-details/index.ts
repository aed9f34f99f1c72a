export { ProblemDetailsException, type ProblemDetailsExceptionOptions } from "./exception.ts";
export { ProblemDetailsPlugin, type ProblemDetailsPluginOptions } from "./plugin.ts";
