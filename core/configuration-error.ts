/** A mistake in how an app is declared. The message says where it is and how to mend it. */
export class ConfigurationError extends Error {
  override name = "ConfigurationError";
}

/** Runs `action`, and puts `place` (a route, a layer) in front of any mistake that it finds. */
export function declaredAt<T>(place: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof ConfigurationError)) throw error;
    throw new ConfigurationError(`${place}: ${error.message}`);
  }
}
