import { bindAttribute } from "./attributes.js";
import { asText, compile, interpolation } from "./expression.js";
import { View } from "./view.js";

/**
 * @import { Scope } from "./expression.js"
 * @typedef {(scope: Scope) => void} Update
 * @typedef {[key: unknown, scope: Scope]} Row
 */

const DIRECTIVE = "template[al-for], template[al-if]";

/** @type {WeakMap<Element, Update>} */
const outermost = new WeakMap();
/** @type {WeakSet<Element>} */
const nested = new WeakSet();

/**
 * Renders the templates in `target`. The rest of it may hold users' text, and is never evaluated.
 *
 * @param {Element} target
 * @param {Scope} scope
 */
export function renderTemplates(target, scope) {
  const templates = [...target.querySelectorAll(DIRECTIVE)]
    .filter(isDirective)
    .filter((it) => !nested.has(it));
  if (templates.length === 0) {
    throw new Error('hx-swap="json" needs a <template> with al-for or al-if in its target');
  }
  for (const template of templates) {
    const update = outermost.get(template) ?? bindDirective(template);
    outermost.set(template, update);
    update(scope);
  }
}

/**
 * @param {Node} node
 * @returns {node is HTMLTemplateElement}
 */
function isDirective(node) {
  return node instanceof HTMLTemplateElement && node.matches(DIRECTIVE);
}

/** @type {(content: ParentNode) => Update} */
function bindContent(content) {
  const updates = [...content.childNodes].flatMap(bindNode);
  return (scope) => updates.forEach((update) => update(scope));
}

/** @type {(node: Node) => Update[]} */
function bindNode(node) {
  if (isDirective(node)) {
    nested.add(node);
    return [bindDirective(node)];
  }
  if (node instanceof Text && node.data.includes("${")) {
    const valueIn = interpolation(node.data);
    return [(scope) => void (node.data = asText(valueIn(scope)))];
  }
  if (!(node instanceof Element) || node.matches("script, style")) return [];
  const attributes = [...node.attributes].filter(({ value }) => value.includes("${"));
  return [...attributes.map((attribute) => bindAttribute(node, attribute)), bindContent(node)];
}

/** @type {(template: HTMLTemplateElement) => Update} */
function bindDirective(template) {
  const holds = compile(template.getAttribute("al-if") ?? "true");
  const rowsIn = template.hasAttribute("al-for") ? loop(template) : once;
  const show = repeater(template);
  const next = template.nextElementSibling;
  const hasElse = next instanceof HTMLTemplateElement && next.hasAttribute("al-else");
  const showElse = hasElse ? repeater(next) : undefined;
  return (scope) => {
    const rows = rowsIn(scope, holds);
    show(rows);
    showElse?.(rows.length === 0 ? [[0, scope]] : []);
  };
}

/** @typedef {(scope: Scope, holds: (scope: Scope) => unknown) => Row[]} Rows */

/** @type {Rows} */
function once(scope, holds) {
  return holds(scope) ? [[0, scope]] : [];
}

/** @type {(template: HTMLTemplateElement) => Rows} */
function loop(template) {
  const source = template.getAttribute("al-for") ?? "";
  const [, name, list] = /^\s*([\w$]+)\s+(?:in|of)\s+(.+)$/s.exec(source) ?? [];
  if (!name || !list) throw new SyntaxError(`al-for takes "item in list", not "${source}"`);
  const itemsIn = compile(list);
  const keyIn = compile(template.getAttribute("al-key") ?? "$index");
  return (outer, holds) => {
    const items = itemsIn(outer) ?? [];
    if (!Array.isArray(items)) throw new TypeError(`al-for: ${list} is not a list`);
    const scopes = items.map((item, $index) => ({ ...outer, [name]: item, $index }));
    return scopes.filter(holds).map((scope) => [keyIn(scope), scope]);
  };
}

/**
 * Shows one view for each row, after the template. A row keeps the nodes that its key had.
 *
 * @type {(template: HTMLTemplateElement) => (rows: Row[]) => void}
 */
function repeater(template) {
  /** @type {Map<unknown, View>} */
  const views = new Map();
  return (rows) => {
    const keys = new Set(rows.map(([key]) => key));
    if (keys.size < rows.length) throw new Error("al-key gave two items the same key");
    for (const [key, view] of views) {
      if (!keys.has(key) && views.delete(key)) view.remove();
    }
    /** @type {ChildNode} */
    let previous = template;
    for (const [key, scope] of rows) {
      const view = views.get(key) ?? new View(template, bindContent);
      views.set(key, view);
      view.update(scope);
      view.placeAfter(previous);
      previous = view.last;
    }
  };
}
