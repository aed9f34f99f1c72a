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
  oxc: { target: "node20" },
  // The package is linked, and would otherwise be taken for the project's own source.
  test: {
    include: ["*.sample.ts"],
    reporters: [asJson],
    server: { deps: { external: [/\/dist\//] } },
  },
};
