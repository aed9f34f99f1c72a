/**
 * @typedef {Record<string, unknown>} Scope
 * @typedef {(scope: Scope) => unknown} Expression
 */

/**
 * Compiles what the page's author wrote. Data is never compiled.
 *
 * @param {string} source
 * @returns {Expression}
 */
export function compile(source) {
  // oxlint-disable-next-line typescript/no-implied-eval -- expressions are JavaScript, as in hx-on
  return /** @type {Expression} */ (new Function("$scope", `with ($scope) return (${source}\n)`));
}

/**
 * Compiles text that holds `${...}`. If that is all it holds, the result is the value itself.
 *
 * @param {string} text
 * @returns {Expression}
 */
export function interpolation(text) {
  const start = text.indexOf("${");
  if (start < 0) return () => text;
  const [value, end] = expressionAt(text, start + 2);
  if (start === 0 && end === text.length) return value;
  const rest = interpolation(text.slice(end));
  return (scope) => text.slice(0, start) + asText(value(scope)) + asText(rest(scope));
}

/** @param {unknown} value */
export function asText(value) {
  if (value === undefined || value === null) return "";
  return typeof value === "string" ? value : JSON.stringify(value);
}

/**
 * An expression may hold braces and strings of its own, so it ends at the first `}` where it is whole.
 *
 * @param {string} text
 * @param {number} from
 * @returns {[Expression, end: number]}
 */
function expressionAt(text, from) {
  for (let end = text.indexOf("}", from); end >= 0; end = text.indexOf("}", end + 1)) {
    try {
      return [compile(text.slice(from, end)), end + 1];
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
  }
  throw new SyntaxError(`Not a valid expression: ${text.slice(from - 2).trim()}`);
}
