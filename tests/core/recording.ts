/** A logger that keeps what it is told. */
export function recordingLogger() {
  const errors = [];
  const ignore = () => {};
  const error = ({ err }) => void errors.push(err);
  return { errors, logger: { debug: ignore, info: ignore, warn: ignore, error } };
}

/** A promise that the test settles by hand. */
export function gate<T = void>() {
  let open!: (value: T) => void;
  const opened = new Promise<T>((resolve) => (open = resolve));
  return { open, opened };
}
