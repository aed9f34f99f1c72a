import { Exchange, type Fault } from "../../core/http/exchange.ts";
import type { Outgoing } from "../../core/http/outgoing.ts";
import type { TestRequest } from "../client/request.ts";

/** An exchange with no client behind it. It keeps its faults instead of logging them. */
export class DirectExchange extends Exchange {
  declare readonly incoming: TestRequest;
  readonly faults: Fault[] = [];
  send: (response: Outgoing) => void = () => {};
  readonly response = new Promise<Outgoing>((resolve) => (this.send = resolve));

  override report(fault: Fault): void {
    this.faults.push(fault);
  }
}
