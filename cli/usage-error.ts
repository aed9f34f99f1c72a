/** The command cannot do as it was asked. The message is printed alone, and the exit code is 2. */
export class UsageError extends Error {
  override name = "UsageError";
}
