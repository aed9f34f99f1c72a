import base from "../../../../vitest.config.ts";

const results = {};

/** Prints what Vitest's UI and reporters are given. */
const asJson = {
  onTestCaseResult(test) {
    const { state, errors = [] } = test.result();
    const annotations = test.annotations();
    results[test.name] = { state, errors: errors.map(({ message }) => message), annotations };
  },
  onTestRunEnd: () => console.log(JSON.stringify(results)),
};

export default {
  ...base,
  test: { ...base.test, include: ["tests/testing/vitest/sample/*.sample.ts"], reporters: [asJson] },
};
