/** Ctrl+C reaches every process of the group, and npm then passes it on as well. */
const ECHO_MS = 1000;

/** Resolves at the first SIGINT or SIGTERM. Another one, which is no echo of that, calls `force`. */
export function stopSignal(force: () => void): Promise<void> {
  let first: number | undefined;
  return new Promise((resolve) => {
    const listener = () => {
      first ??= performance.now();
      if (performance.now() - first > ECHO_MS) force();
      resolve();
    };
    process.on("SIGINT", listener).on("SIGTERM", listener);
  });
}

/** The shell's code for a process that was interrupted. */
export const INTERRUPTED = 130;
