import "./attachments.ts";
import "./matchers.ts";

export { clientFixture } from "./fixture.ts";
export { fuzzEachOperation } from "./fuzz.ts";
