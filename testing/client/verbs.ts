/** A shorthand of `request` for each usual method. They are bound, so they can be passed around. */
export abstract class Verbs<Args extends unknown[], Result> {
  readonly get = this.#verb("GET");
  readonly post = this.#verb("POST");
  readonly put = this.#verb("PUT");
  readonly patch = this.#verb("PATCH");
  readonly delete = this.#verb("DELETE");
  readonly head = this.#verb("HEAD");
  readonly options = this.#verb("OPTIONS");

  abstract request(method: string, ...args: Args): Result;

  #verb(method: string) {
    return (...args: Args) => this.request(method, ...args);
  }
}
