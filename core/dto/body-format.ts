import { andThen, type Awaitable } from "../awaitable.ts";
import { ConfigurationError } from "../configuration-error.ts";
import { FORM, MULTIPART, readForm } from "../http/body/form.ts";
import { jsonText, parseSyntax, withFiniteNumbers } from "../http/body/json.ts";
import { mediaTypeOf, refuseCompressed, unsupportedMediaType } from "../http/body/media-type.ts";
import { parseMessagePack } from "../http/body/msgpack.ts";
import type { BodySource } from "../http/body/source.ts";
import { toWebStream } from "../http/web-stream.ts";
import type { HeaderMap } from "../http/headers.ts";
import { isClosed } from "../schema/wire/closed.ts";
import { alternatives, reachable, type WireType } from "../schema/wire/wire-type.ts";
import { didYouMean } from "../suggest.ts";
import { isFormType, readFormValues } from "./form-values.ts";

const DATA_ENCODINGS = ["json", "form", "multipart", "msgpack"] as const;

/** How a request body is written. */
export type DataEncoding = (typeof DATA_ENCODINGS)[number];

export type BodyFormatName = DataEncoding | "bytes" | "stream";

interface BodyFormat {
  mediaType: string;
  /** Gives what the decoder takes; `undefined` for no body. */
  read: (source: BodySource, type: WireType) => Awaitable<unknown>;
}

function parsed(
  mediaType: string,
  accepted: RegExp,
  parse: (bytes: Uint8Array, source: BodySource, type: WireType) => Awaitable<unknown>,
): BodyFormat {
  const read = (source: BodySource, type: WireType) =>
    andThen(source.readBody(), (bytes) => {
      if (bytes.length === 0) return undefined;
      if (!isSentAs(accepted, source.headers)) throw unsupportedMediaType(mediaType);
      return parse(bytes, source, type);
    });
  return { mediaType, read };
}

/**
 * A body with no type is taken for what the route wants, unless a browser sent it: those cross
 * sites with no preflight, so any page could then write to an API that trusts cookies.
 */
function isSentAs(accepted: RegExp, headers: HeaderMap): boolean {
  return headers.has("content-type") ? accepted.test(mediaTypeOf(headers)) : !headers.has("origin");
}

function readJson(bytes: Uint8Array, source: BodySource, type: WireType): unknown {
  const value = parseSyntax(jsonText(bytes, source));
  return isClosed(type) ? value : withFiniteNumbers(value);
}

function readMessagePack(bytes: Uint8Array, source: BodySource): unknown {
  refuseCompressed(source.headers);
  return parseMessagePack(bytes, source.limit("maxNesting"));
}

/** Either kind of form is read for both: a page's `enctype` is no part of the model. */
function form(mediaType: string): BodyFormat {
  const read = async (source: BodySource, type: WireType) => {
    const sentAs = mediaTypeOf(source.headers);
    const isEmpty = sentAs !== MULTIPART && (await source.readBody()).length === 0;
    if (isEmpty && !type.definition.isRequired) return undefined;
    if (!isEmpty && sentAs !== FORM && sentAs !== MULTIPART) throw unsupportedMediaType(mediaType);
    return readFormValues(type, await readForm(source));
  };
  return { mediaType, read };
}

export const BODY_FORMATS: Record<BodyFormatName, BodyFormat> = {
  json: parsed("application/json", /^application\/(?:.+\+)?json$/, readJson),
  msgpack: parsed("application/msgpack", /^application\/(?:x-|vnd\.)?msgpack$/, readMessagePack),
  form: form(FORM),
  multipart: form(MULTIPART),
  bytes: {
    mediaType: "application/octet-stream",
    read: (source, { definition }) =>
      andThen(source.readBody(), (bytes) =>
        bytes.length > 0 || definition.isRequired ? bytes : undefined,
      ),
  },
  stream: { mediaType: "application/octet-stream", read: (source) => toWebStream(source.stream()) },
};

export function chooseFormat(type: WireType, encoding: DataEncoding | undefined): BodyFormatName {
  if (encoding !== undefined && !DATA_ENCODINGS.includes(encoding)) {
    throw new ConfigurationError(
      `"${encoding}" is not a dataEncoding; use ${DATA_ENCODINGS.join(", ")}.${didYouMean(encoding, DATA_ENCODINGS)}`,
    );
  }
  const [only, ...others] = alternatives(type).map(({ shape }) => shape.kind);
  const isRaw = (only === "bytes" || only === "stream") && others.length === 0;
  if (isRaw && encoding === undefined) return only;

  const kinds = new Set(reachable(type).map(({ shape }) => shape.kind));
  if (kinds.has("stream")) {
    throw new ConfigurationError("A stream can only be the whole body, with no dataEncoding.");
  }
  if (kinds.has("file") && encoding !== "multipart") {
    throw new ConfigurationError('A file can only be uploaded with dataEncoding: "multipart".');
  }
  if ((encoding === "form" || encoding === "multipart") && !isFormType(type)) {
    throw new ConfigurationError(
      "A form is read into an object, a record, a file or a list of files.",
    );
  }
  return encoding ?? "json";
}
