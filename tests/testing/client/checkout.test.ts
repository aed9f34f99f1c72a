import { TestClient } from "alidade/testing";
import { expect, test } from "vitest";

// The other tests' threads and subprocesses run the build.
test("a worker loads the toolkit's own source in a checkout", () => {
  using client = TestClient.open(new URL("apps/health.ts", import.meta.url));
  expect(client.get("/health").text()).toBe("ok");
}, 60_000);
