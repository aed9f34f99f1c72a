import { Duplex } from "node:stream";
import type { ClientAddress } from "../http/exchange.ts";

/** What the server's end should believe about the connection. */
export interface Peer {
  readonly client?: ClientAddress | undefined;
  readonly encrypted?: boolean;
}

/** One end of an in-memory connection, with as much of `net.Socket` as HTTP code uses. */
export class MemorySocket extends Duplex {
  readonly localAddress = "127.0.0.1";
  readonly remoteAddress: string;
  readonly remotePort: number;
  readonly remoteFamily: string;
  readonly localPort: number;
  readonly encrypted: boolean | undefined;
  bytesRead = 0;
  bytesWritten = 0;

  #other: MemorySocket = this;
  #resumeWriter: (() => void) | undefined;

  /** The client's end and the server's. */
  static pair(peer: Peer = {}): [client: MemorySocket, server: MemorySocket] {
    const [client, server] = [new MemorySocket({}), new MemorySocket(peer)];
    client.#other = server;
    server.#other = client;
    return [client, server];
  }

  private constructor({ client, encrypted }: Peer) {
    super();
    this.remoteAddress = client?.host ?? "127.0.0.1";
    this.remotePort = client?.port ?? 0;
    this.remoteFamily = this.remoteAddress.includes(":") ? "IPv6" : "IPv4";
    this.localPort = encrypted ? 443 : 80;
    this.encrypted = encrypted || undefined;
  }

  override _read(): void {
    const resume = this.#resumeWriter;
    this.#resumeWriter = undefined;
    resume?.();
  }

  override _write(chunk: Buffer, _: BufferEncoding, written: () => void): void {
    const other = this.#other;
    this.bytesWritten += chunk.length;
    other.bytesRead += chunk.length;
    // Like a network, never deliver within the writer's own call: the HTTP parser is not re-entrant.
    queueMicrotask(() => {
      if (other.destroyed) this.destroy();
      else if (chunk.length === 0 || other.push(chunk)) written();
      else other.#resumeWriter = written;
    });
  }

  /** A head and its body are written corked, and so arrive as one chunk. */
  override _writev(chunks: { chunk: Buffer }[], written: () => void): void {
    this._write(Buffer.concat(chunks.map(({ chunk }) => chunk)), "binary", written);
  }

  override _final(ended: () => void): void {
    this.#other.push(null);
    ended();
  }

  override _destroy(error: Error | null, destroyed: (error: Error | null) => void): void {
    const other = this.#other;
    queueMicrotask(() => {
      // The other end still reads what was sent before; then it closes too.
      if (other.readableEnded || this.#resumeWriter) other.destroy();
      else other.once("end", () => other.destroy()).push(null);
    });
    destroyed(error);
  }

  /** The server ends a socket twice, and a stream makes a costly error of that, only to drop it. */
  override end(...args: unknown[]): this {
    const isRepeat = args.length === 0 && (this.writableEnded || this.destroyed);
    return isRepeat ? this : super.end(...(args as Parameters<Duplex["end"]>));
  }

  destroySoon(): void {
    if (this.writableFinished) this.destroy();
    else this.once("finish", () => this.destroy()).end();
  }

  resetAndDestroy(): this {
    return this.destroy();
  }

  address(): { address: string; family: string; port: number } {
    return { address: this.localAddress, family: "IPv4", port: this.localPort };
  }

  setTimeout(): this {
    return this;
  }

  setNoDelay(): this {
    return this;
  }

  setKeepAlive(): this {
    return this;
  }

  ref(): this {
    return this;
  }

  unref(): this {
    return this;
  }
}
