import { expect } from "vitest";

/** The error of a call, whether that throws or rejects. */
export const failureOf = (call) =>
  (async () => call())().then(
    () => expect.unreachable("The call should have failed"),
    (error) => error,
  );
