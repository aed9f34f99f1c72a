import type { Fault } from "../../../core/http/exchange.ts";

export interface FaultPolicy {
  readonly raiseServerExceptions: boolean;
  readonly logErrors: boolean;
}

/** The errors on the server's side of one request. Each is rethrown or logged: none is lost. */
export class Faults {
  /** The first, deliberate or not. */
  first: unknown;

  readonly #policy: FaultPolicy;
  #unraised: Fault | undefined;
  #isListening: boolean;

  constructor(policy: FaultPolicy) {
    this.#policy = policy;
    this.#isListening = policy.raiseServerExceptions;
  }

  /** Takes note of a fault, and says whether the server should log it. */
  witness(fault: Fault): boolean {
    this.first ??= fault.error;
    if (fault.handled || !this.#isListening) return this.#policy.logErrors;
    this.#unraised = fault;
    this.#isListening = false;
    return false;
  }

  get isPending(): boolean {
    return this.#unraised !== undefined;
  }

  /** The unexpected exception that the test has not yet been given. */
  take(): Fault | undefined {
    const fault = this.#unraised;
    this.#unraised = undefined;
    return fault;
  }

  raise(): void {
    const fault = this.take();
    if (fault) throw fault.error;
  }

  /** Nobody waits on the request any more, so what goes wrong from now on is logged. */
  release(): void {
    this.#isListening = false;
  }
}
