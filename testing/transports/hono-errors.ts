type ErrorHandler = (error: unknown, context: { req?: { raw?: object } }) => unknown;

/**
 * Keeps the error that Hono handled for each request. Hono publishes nothing, so its error handler
 * is wrapped until `close`. Any other app is left alone.
 */
export function watchHonoErrors(app: object) {
  const errors = new WeakMap<object, unknown>();
  const own: unknown = Reflect.get(app, "errorHandler");
  if (typeof own !== "function" || !("onError" in app)) return { errors, close: () => {} };
  const noting: ErrorHandler = (error, context) => {
    if (context.req?.raw) errors.set(context.req.raw, error);
    return own.call(app, error, context);
  };
  Reflect.set(app, "errorHandler", noting);
  function close(): void {
    // A later client's wrapper, or the app's new handler, stays.
    if (Reflect.get(app, "errorHandler") === noting) Reflect.set(app, "errorHandler", own);
  }
  return { errors, close };
}
