import { pipeline } from "node:stream/promises";
import type { BusboyInstance } from "@fastify/busboy";
import { ClientException, HttpException, PayloadTooLargeException } from "../exceptions.ts";
import type { BodySource } from "./source.ts";

const REPLACEMENT = "\uFFFD";

/** A part's value, which for a file is ready only when the body has ended. */
type Part = readonly [name: string | undefined, value: () => string | File | undefined];

/** Parses the body as it arrives, so that a limit stops it there and then. */
export async function readMultipart(source: BodySource): Promise<FormData> {
  const { Busboy } = await import("@fastify/busboy");
  const limit = source.limit("maxFormFields");
  const sent = { replacement: false };
  let parts: Part[];
  try {
    const parser = new Busboy({
      headers: { "content-type": source.headers.get("content-type") ?? "" },
      // The body's own limit covers fields; busboy's would cut them short in silence.
      limits: { parts: limit, fieldSize: Infinity },
      isPartAFile: (_name, _type, fileName) => fileName !== undefined,
    });
    parts = collectParts(parser, limit);
    await pipeline(watchForReplacement(source.stream(), sent), parser);
  } catch (error) {
    if (error instanceof HttpException) throw error;
    throw new ClientException("The body is not a valid multipart form", { cause: error });
  }
  const form = new FormData();
  for (const [name = "", read] of parts) {
    const value = read();
    if (value === undefined) continue;
    const texts = [name, typeof value === "string" ? value : value.name];
    if (!sent.replacement && texts.some((text) => text.includes(REPLACEMENT))) {
      throw new ClientException("A field or a file name in the form is not valid UTF-8");
    }
    form.append(name, value);
  }
  return form;
}

/** Busboy replaces what it cannot decode, so that character is honest only if it was sent. */
async function* watchForReplacement(
  chunks: AsyncIterable<Uint8Array>,
  sent: { replacement: boolean },
): AsyncGenerator<Uint8Array, void> {
  let seam = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const joined = Buffer.concat([seam, chunk]);
    sent.replacement ||= joined.includes(REPLACEMENT);
    seam = joined.subarray(-2);
    yield chunk;
  }
}

function collectParts(parser: BusboyInstance, limit: number): Part[] {
  const parts: Part[] = [];
  parser.on("field", (name, value) => parts.push([name, () => value]));
  parser.on("file", (name, content, fileName, _encoding, type) => {
    const chunks: Buffer[] = [];
    content.on("data", (chunk: Buffer) => chunks.push(chunk));
    content.on("error", (error) => parser.destroy(error));
    // A browser sends a file input that was left alone as a nameless, empty file.
    const isUnselected = () => !fileName && chunks.every((chunk) => chunk.length === 0);
    parts.push([name, () => (isUnselected() ? undefined : new File(chunks, fileName, { type }))]);
  });
  parser.on("partsLimit", () =>
    parser.destroy(new PayloadTooLargeException(`The form has more than ${limit} parts`)),
  );
  return parts;
}
