import { type RunnerTestCase, TestRunner } from "vitest";
import { type ClientExchange, onExchange } from "../exchanges.ts";
import { isFuzzing } from "../fuzz/run/target.ts";
import { summaryOf, transcriptOf } from "../transcript.ts";

/** A property test may make thousands of requests. The last ones are nearest to the failure. */
const MOST_EXCHANGES = 50;
const LONGEST_BODY = 20_000;

interface Log {
  readonly exchanges: ClientExchange[];
  dropped: number;
}

const owners = new WeakMap<object, RunnerTestCase>();
const logs = new WeakMap<RunnerTestCase, Log>();

/** Says whose exchanges a client's are, which cannot be told while tests run concurrently. */
export function assignClient(client: object, test: RunnerTestCase): void {
  owners.set(client, test);
}

onExchange((exchange) => {
  if (isFuzzing(exchange.client)) return;
  const current = TestRunner.getCurrentTest<RunnerTestCase | undefined>();
  const test = owners.get(exchange.client) ?? (current?.concurrent ? undefined : current);
  // Once a test has its result, Vitest takes no more hooks for it.
  const log =
    test && (logs.get(test) ?? (test.result?.state === "run" ? openLog(test) : undefined));
  if (!log) return;
  log.exchanges.push(exchange);
  if (log.exchanges.length <= MOST_EXCHANGES) return;
  log.exchanges.shift();
  log.dropped++;
});

function openLog(test: RunnerTestCase): Log {
  const log: Log = { exchanges: [], dropped: 0 };
  logs.set(test, log);
  test.context.onTestFinished(() => void logs.delete(test));
  test.context.onTestFailed(() => attach(test, log));
  return log;
}

async function attach(test: RunnerTestCase, { exchanges, dropped }: Log): Promise<void> {
  if (dropped > 0) await annotateFailed(test, `${dropped} earlier exchanges are left out`);
  for (const exchange of exchanges) {
    await annotateFailed(test, summaryOf(exchange), transcriptOf(exchange, LONGEST_BODY));
  }
}

/**
 * Annotations are the only attachments that Vitest's UI and reporters show, and `annotate` refuses
 * a test that has failed. Annotating beforehand would clutter every test that passes.
 */
function annotateFailed(test: RunnerTestCase, message: string, body?: string): Promise<unknown> {
  const { result } = test;
  test.result = { ...result, state: "run" };
  try {
    const attachment = { body, bodyEncoding: "utf-8", contentType: "text/plain" } as const;
    return test.context.annotate(message, "http", body === undefined ? undefined : attachment);
  } finally {
    test.result = result;
  }
}
