export { NunjucksEngine, type NunjucksEngineOptions } from "./nunjucks-engine.ts";
