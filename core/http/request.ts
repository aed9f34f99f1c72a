import { readForm } from "./body/form.ts";
import { parseJsonBody } from "./body/json.ts";
import { decodeText } from "./body/text.ts";
import { Connection, exchangeOf } from "./connection.ts";

/**
 * An HTTP request. Its body can be read any number of times, unless it is streamed, and no further
 * than the route's `maxBodySize`. A subclass can be given as `requestClass`.
 */
export class HttpRequest extends Connection {
  readonly scope = "http";

  async bytes(): Promise<Uint8Array> {
    return exchangeOf(this).body.readBody();
  }

  async text(): Promise<string> {
    return decodeText(await this.bytes(), this.headers);
  }

  /** The body as JSON, unvalidated. Malformed JSON is a 400. */
  async json(): Promise<unknown> {
    return parseJsonBody(await this.bytes(), this.headers);
  }

  /** A URL-encoded or multipart body. */
  form(): Promise<FormData> {
    return readForm(exchangeOf(this).body);
  }

  /** The body as it arrives, without keeping it. */
  stream(): AsyncIterable<Uint8Array> {
    return exchangeOf(this).body.stream();
  }
}
