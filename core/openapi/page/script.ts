/** Runs in the browser: the filter, links to folded sections, and the "Try it" forms. */
export const SCRIPT = String.raw`
const base = location.pathname.replace(/\/+$/, "");
for (const link of document.querySelectorAll("a[data-file]")) link.href = base + "/" + link.dataset.file;

const reveal = () => document.getElementById(decodeURIComponent(location.hash.slice(1)))?.setAttribute("open", "");
addEventListener("hashchange", reveal);
reveal();

document.querySelector("input[type=search]").addEventListener("input", ({ target }) => {
  const wanted = target.value.toLowerCase();
  for (const entry of document.querySelectorAll("details")) {
    entry.hidden = !entry.firstElementChild.textContent.toLowerCase().includes(wanted);
  }
  for (const group of document.querySelectorAll("section")) {
    group.hidden = !group.querySelector("details:not([hidden])");
  }
});

function requestFrom(form) {
  let { path, type } = form.dataset;
  const query = new URLSearchParams();
  const headers = new Headers();
  const isMultipart = type.startsWith("multipart/");
  let body = isMultipart ? new FormData() : type.includes("form") ? new URLSearchParams() : undefined;
  for (const { value, files, multiple, dataset } of form.querySelectorAll("[data-in]")) {
    const { name } = dataset;
    if (value === "") continue;
    const values = files ? [...files] : multiple ? value.split(",") : [value];
    if (dataset.in === "path") path = path.replace("{" + name + "}", encodeURIComponent(value));
    else if (dataset.in === "header") headers.set(name, value);
    else if (dataset.in === "query") for (const each of values) query.append(name, each);
    else if (dataset.in === "form") for (const each of values) body.append(name, each);
    else body = values[0];
  }
  if (body !== undefined && !isMultipart) headers.set("content-type", type);
  const url = document.body.dataset.server + path + (query.size > 0 ? "?" + query : "");
  return [url, { method: form.dataset.method.toUpperCase(), headers, body }];
}

function pretty(text) {
  try {
    return JSON.stringify(JSON.parse(text), null, 2);
  } catch {
    return text;
  }
}

let sending;
addEventListener("submit", async (event) => {
  event.preventDefault();
  const output = event.target.querySelector("output");
  sending?.abort();
  const { signal } = (sending = new AbortController());
  try {
    const [url, init] = requestFrom(event.target);
    const response = await fetch(url, { ...init, signal });
    const head = response.status + " " + response.statusText + "\n\n";
    output.textContent = head;
    let text = "";
    // Shown as it arrives, since an event stream never ends.
    const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
    for (let next; reader && !(next = await reader.read()).done; ) {
      output.textContent = head + (text += next.value);
    }
    output.textContent = head + pretty(text);
  } catch (error) {
    if (!signal.aborted) output.textContent = String(error);
  }
});
`;
