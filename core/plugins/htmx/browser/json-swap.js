import { renderTemplates } from "./directives.js";

/** @import { Context, Htmx } from "./extension.js" */

const JSON_TYPE = /^[^;]*[/+]json\s*(;|$)/i;

/**
 * The steps by which a JSON reply reaches the page, in the order in which htmx takes them.
 *
 * @param {Htmx} htmx
 * @param {Record<string, unknown>} helpers
 */
export function jsonSwap(htmx, helpers) {
  /** By request, and then by swap, since htmx does not show a swap its request. */
  const bodies = /** @type {WeakMap<object, string | undefined>} */ (new WeakMap());

  return {
    /** @type {(ctx: Context) => void} */
    ask(ctx) {
      if (/^json\b/.test(ctx.swap)) ctx.request.headers.Accept = "application/json";
    },

    /** @type {(ctx: Context) => void} */
    receive(ctx) {
      if (!JSON_TYPE.test(ctx.response.headers.get("content-type") ?? "")) return;
      bodies.set(ctx, ctx.text);
      // htmx parses every reply as HTML, and would obey an `hx-swap-oob` inside a JSON string.
      ctx.text = ctx.text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
      // An error is not the data that the target expects. `hx-status` and `reswap` still apply.
      if (ctx.response.status >= 400) ctx.swap = "none";
    },

    /** @type {(source: Element, detail: { ctx: Context, tasks: { swapSpec: object }[] }) => void} */
    plan: (_, { ctx, tasks }) => {
      for (const { swapSpec } of tasks) bodies.set(swapSpec, bodies.get(ctx));
    },

    /** @type {(style: string, target: Element, fragment: Node, swapSpec: object) => boolean} */
    swap: (style, target, _, swapSpec) => {
      if (style !== "json") return false;
      const body = bodies.get(swapSpec);
      if (body === undefined) throw new Error('hx-swap="json" got a reply that is not JSON');
      renderTemplates(target, { ...helpers, $data: JSON.parse(body) });
      htmx.process(target);
      return true;
    },
  };
}
