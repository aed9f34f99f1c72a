export { registerHtmxExtension } from "./extension.js";
