import { type FuzzRequest, pathOf } from "../../testing/fuzz/wire/request.ts";
import { previewOf } from "../snapshot/preview.ts";

const VERBS = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];

/** A Vitest file that sends this request and expects this status. */
export function testFor(
  request: FuzzRequest,
  status: number | undefined,
  reference: string,
): string {
  const { method, url } = request;
  const isUrl = /^https?:/i.test(reference);
  const [client, wait] = isUrl ? ["AsyncTestClient", "await "] : ["TestClient", ""];
  // The URL already holds the path of the target's own.
  const target = isUrl ? new URL(reference).origin : reference;
  const call = VERBS.includes(method) ? `${method.toLowerCase()}(` : `request(${quoted(method)}, `;
  const options = optionsOf(request)
    .join("\n")
    .replaceAll(/^(?=.)/gm, "    ");
  const title = `${method} ${pathOf(url)} ${status ? `gives ${status}` : "is answered"}`;
  return [
    `import { ${client} } from "alidade/testing";`,
    `import { expect, test } from "vitest";`,
    "",
    `test(${quoted(title)}, ${isUrl ? "async " : ""}() => {`,
    `  ${wait}using client = ${wait}${client}.open(${quoted(target)});`,
    `  const response = ${wait}client.${call}${quoted(url)}${options && `, {\n${options}\n  }`});`,
    `  expect(response.status).${status ? `toBe(${status})` : "toBeLessThan(500)"};`,
    "});",
  ].join("\n");
}

function optionsOf({ headers, body }: FuzzRequest): string[] {
  const preview = body === undefined ? undefined : previewOf(Buffer.from(body), true);
  const isJson = preview?.format === "json" && headers["content-type"] === "application/json";
  const fields = Object.entries(headers)
    .filter(([name]) => !(isJson && name === "content-type"))
    .map(([name, value]) => {
      const variable = /^<masked:(\w+)>$/.exec(value)?.[1];
      return `${quoted(name)}: ${variable ? `process.env.${variable}` : quoted(value)}`;
    });
  return [
    ...(fields.length > 0 ? [`headers: { ${fields.join(", ")} },`] : []),
    ...(body === undefined ? [] : [isJson ? `json: ${preview.text},` : `body: ${quoted(body)},`]),
  ];
}

function quoted(text: string): string {
  return JSON.stringify(text);
}
