import { HeaderMap } from "../../../core/http/headers.ts";
import type { TestRequest } from "../../client/request.ts";
import type { Answer, Head } from "../courier/courier.ts";
import { cloneableFields } from "./cloneable.ts";
import { type PackedError, packError, unpackError } from "./errors.ts";

type PackedHeaders = ReturnType<HeaderMap["toJSON"]>;

/** A request as it crosses threads. A number stands for a body that is streamed. */
export interface PackedRequest extends Omit<TestRequest, "headers" | "body"> {
  readonly headers: PackedHeaders;
  readonly body: Uint8Array | Blob | number | undefined;
}

type Converted = "status" | "headers" | "serverError";

export type Packed<Got extends Head> = Omit<Got, Converted> & {
  readonly status: number;
  readonly headers: PackedHeaders;
  readonly serverError: PackedError | undefined;
};

export function packHead<Got extends Head>(got: Got): Packed<Got> {
  const serverError = got.serverError === undefined ? undefined : packError(got.serverError);
  const template = got.template && {
    ...got.template,
    context: cloneableFields(got.template.context),
  };
  return { ...got, headers: got.headers.toJSON(), serverError, template };
}

export function packAnswer(answer: Answer): Packed<Answer> {
  return packHead({ ...answer, body: trimmed(answer.body) });
}

export function unpackHead<Got extends Packed<Head>>(got: Got): Omit<Got, Converted> & Head {
  const serverError = got.serverError && unpackError(got.serverError);
  return { ...got, headers: HeaderMap.fromParsed(got.headers), serverError };
}

/** Cloning a view copies all of the buffer behind it, which for a small `Buffer` is a whole pool. */
export function trimmed<T>(value: T): T | Uint8Array {
  const isPart = value instanceof Uint8Array && value.length < value.buffer.byteLength;
  return isPart ? new Uint8Array(value) : value;
}
