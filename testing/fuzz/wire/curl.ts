import type { FuzzRequest } from "./request.ts";

/** The environment variable that stands for a secret header or query parameter. */
export function variableFor(name: string): string {
  return name.toUpperCase().replace(/\W/g, "_").replace(/^\d/, "_$&");
}

/** Stands for a secret in a report. In a command it becomes the variable of that name. */
export function secretNamed(name: string): string {
  return `<masked:${variableFor(name)}>`;
}

/** One word for a POSIX shell. */
export function shellQuote(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/** One line for a POSIX shell that sends exactly this request to `origin`. */
export function curlFor({ method, url, headers, body }: FuzzRequest, origin: string): string {
  const words = ["curl", "-i"];
  if (method === "HEAD") words.push("--head");
  else if (method !== "GET" || body !== undefined) words.push("-X", shellQuote(method));
  if (/[[\]{}]/.test(origin + url)) words.push("--globoff");
  if (/\/\.\.?(\/|\?|$)/.test(url)) words.push("--path-as-is");
  // A value from the server may look like a mask, and must not read just any variable.
  const names = [...Object.keys(headers), ...new URLSearchParams(url.split("?")[1]).keys()];
  const variables = names.flatMap((name) => [name, `altered_${name}`].map(variableFor));
  const word = (text: string) => withSecrets(text, (variable) => variables.includes(variable));
  words.push(word(origin + url));
  for (const [name, value] of Object.entries(headers)) {
    words.push("-H", word(value === "" ? `${name};` : `${name}: ${value}`));
  }
  if (body === undefined) return words.join(" ");
  if (!Object.keys(headers).some((name) => /^content-type$/i.test(name)))
    words.push("-H", "content-type:");
  if (!/[\p{C}\u2028\u2029]/u.test(body))
    return [...words, "--data-raw", shellQuote(body)].join(" ");
  // An argument cannot hold a NUL, and the other control characters do not survive being pasted.
  const format = body.replace(/[\\%]/g, "$&$&").replace(/^-|[\p{C}\u2028\u2029]/gu, octal);
  return ["printf", shellQuote(format), "|", ...words, "--data-binary", "@-"].join(" ");
}

function octal(character: string): string {
  if (character === "\r" || character === "\n") return character === "\r" ? "\\r" : "\\n";
  return Array.from(
    Buffer.from(character),
    (byte) => `\\${byte.toString(8).padStart(3, "0")}`,
  ).join("");
}

/** One word for a POSIX shell, in which each masked secret is read from its variable. */
export function withSecrets(text: string, isSecret = (_variable: string) => true): string {
  const pieces = text.split(/<masked:(\w+)>/);
  return pieces
    .map((piece, i) => {
      if (i % 2 === 0) return piece && shellQuote(piece);
      return isSecret(piece) ? `"$${piece}"` : `'<masked:${piece}>'`;
    })
    .join("");
}
