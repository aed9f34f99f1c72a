import { sendCsrfToken } from "./csrf.js";
import { jsonSwap } from "./json-swap.js";

/**
 * The parts of htmx's request context that the extension uses.
 *
 * @typedef {object} Context
 * @property {Element} sourceElement
 * @property {Event} [sourceEvent]
 * @property {string} swap
 * @property {string} text
 * @property {{ action: string, method: string, headers: Record<string, string> }} request
 * @property {{ status: number, headers: Headers }} response
 *
 * @typedef {object} Htmx
 * @property {(name: string, extension: object) => void} registerExtension
 * @property {(root: Element) => void} process
 */

const STOP_POLLING = 286;

/**
 * Adds Alidade's extension to htmx 4: it sends the CSRF token, renders `hx-swap="json"`, and stops
 * polling when the server says so.
 *
 * @param {Htmx} htmx
 * @param {{ helpers?: Record<string, unknown> }} [options] `helpers` are for JSON templates to use.
 */
export function registerHtmxExtension(htmx, { helpers = {} } = {}) {
  /** @type {WeakSet<Element>} */
  const stopped = new WeakSet();
  const json = jsonSwap(htmx, helpers);

  /** @type {Record<string, (source: Element, detail: { ctx: Context }) => boolean | void>} */
  const hooks = {
    // Not at `config:request`: a poll may be queued already when the reply that stops it arrives.
    htmx_before_request(source, { ctx }) {
      if (ctx.sourceEvent?.type === "every" && stopped.has(source)) return false;
      sendCsrfToken(ctx.request);
      json.ask(ctx);
    },
    htmx_after_request(source, { ctx }) {
      if (ctx.response.status === STOP_POLLING) stopped.add(source);
      json.receive(ctx);
    },
  };
  htmx.registerExtension("alidade", {
    ...hooks,
    htmx_before_swap: json.plan,
    handle_swap: json.swap,
  });
}
