/**
 * Adds the token to a request that changes something, unless it goes to another origin.
 *
 * @param {import("./extension.js").Context["request"]} request
 */
export function sendCsrfToken({ action, method, headers }) {
  if (["GET", "HEAD", "OPTIONS"].includes(method)) return;
  if (new URL(action, document.baseURI).origin !== location.origin) return;
  const token = meta("csrf-token") || /(?:^|; )csrftoken=([^;]+)/.exec(document.cookie)?.[1];
  if (token) headers[meta("csrf-header") || "x-csrftoken"] = token;
}

/** @param {string} name */
function meta(name) {
  return document.head.querySelector(`meta[name="${name}"]`)?.getAttribute("content");
}
