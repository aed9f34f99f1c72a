export { ProblemDetailsException, type ProblemDetailsOptions } from "./exception.ts";
export { ProblemDetailsPlugin, type ProblemDetailsPluginOptions } from "./plugin.ts";
