import { BodyStream } from "../../../core/http/body-stream.ts";
import type { Upload } from "../../client/body.ts";
import { occasionalTurn } from "../../client/pace.ts";

/** An upload under way. Unless it ran to its end, the server sees it break off. */
export class Uploading implements AsyncIterable<Uint8Array> {
  readonly #chunks: BodyStream;
  readonly #onFailure: (error: unknown) => void;
  #stopped = false;

  constructor(upload: Upload, onFailure: (error: unknown) => void) {
    this.#chunks = new BodyStream(upload.open());
    this.#onFailure = onFailure;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array, void> {
    try {
      for await (const chunk of this.#chunks) {
        yield chunk;
        await occasionalTurn();
      }
    } catch (error) {
      // A consumer that fails may throw its own error in at the `yield`.
      if (await this.#isFailureOfSource(error)) this.#onFailure(error);
      throw error;
    }
    if (this.#stopped) throw new Error("The upload was aborted");
  }

  /** Cancels the source, even one that is waiting. */
  stop(): void {
    this.#stopped = true;
    void this.#chunks.return();
  }

  async #isFailureOfSource(error: unknown): Promise<boolean> {
    const failure = await this.#chunks.ended;
    return failure !== undefined && failure.error === error;
  }
}
