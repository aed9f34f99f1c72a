import { asText, interpolation } from "./expression.js";

/** A browser, htmx or Alpine runs these as code, or parses them as markup. */
const CODE = /^(on|srcdoc$|[@:]|x-|(data-)?hx-(on|trigger|status|config|live|swap|boost))/;
/** Nothing follows these as a URL. */
const TEXT = /^(title|alt|value|placeholder|label|class|id|name|aria-.*|data-(?!hx-).*)$/;
/** For these, `false` is a value and not an absence. */
const SPELLED_OUT = /^(value|aria-.*|data-.*)$/;

/**
 * Keeps an attribute with `${...}` in it up to date.
 *
 * @param {Element} element
 * @param {Attr} attribute
 * @returns {import("./directives.js").Update}
 */
export function bindAttribute(element, { name, value: source }) {
  if (CODE.test(name)) throw new Error(`A value cannot go into "${name}", where it would be code`);
  const valueIn = interpolation(source);
  return (scope) => {
    const value = valueIn(scope);
    const isAbsent = value == null || (value === false && !SPELLED_OUT.test(name));
    if (isAbsent) return element.removeAttribute(name);
    const text = !TEXT.test(name) && isScript(asText(value)) ? "about:invalid" : asText(value);
    // Setting `src` again, even to the same URL, would reload a frame.
    if (element.getAttribute(name) !== text) element.setAttribute(name, text);
  };
}

/**
 * `js:` is htmx's own prefix. A URL parser skips blanks and control characters.
 *
 * @param {string} text
 */
function isScript(text) {
  return /^(js|javascript):/i.test(text.replace(/[\s\p{Cc}]/gu, ""));
}
