import { readForm } from "./body/form.ts";
import { jsonText, parseSyntax, withFiniteNumbers } from "./body/json.ts";
import { charsetOf, refuseCompressed } from "./body/media-type.ts";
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
    refuseCompressed(this.headers);
    return decodeText(await this.bytes(), charsetOf(this.headers));
  }

  /** The body as JSON, unvalidated. Malformed JSON is a 400. */
  async json(): Promise<unknown> {
    return withFiniteNumbers(parseSyntax(jsonText(await this.bytes(), exchangeOf(this).body)));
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
