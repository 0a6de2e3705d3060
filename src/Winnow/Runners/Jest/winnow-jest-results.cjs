// Saves a start's results and coverage, and plays those of several starts back, so that Jest's own reporters and its
// coverage threshold see the whole run. The export is also the Jest runner that does the playing.
"use strict";
const fs = require("node:fs");
const path = require("node:path");

// Where this start saves, if it does.
let folder;
let savedCount = 0;

// For playing back: each test's last result, and each project's own runner.
const lastResults = new Map();
const runners = new Map();

function keyOf(test) {
  const { id, name } = test.context.config;
  return `${id ?? name} ${test.path}`;
}

// A file each, because all of them together may be too long for a string.
function save(kind, value) {
  savedCount += 1;
  fs.writeFileSync(path.join(folder, `${kind}-${savedCount}.json`), JSON.stringify(value));
}

function* saved(start, kind) {
  for (const name of fs.readdirSync(start.results).filter((name) => name.startsWith(kind))) {
    yield JSON.parse(fs.readFileSync(path.join(start.results, name), "utf8"));
  }
}

// Has `step` run in place of the end of Jest's coverage reporter, which it is given.
function aroundCoverageReport(requireFromJest, step) {
  const { prototype } = requireFromJest("@jest/reporters").CoverageReporter;
  const report = prototype.onRunComplete;
  prototype.onRunComplete = function (...parameters) {
    return step(this, () => report.apply(this, parameters));
  };
}

// Each test file's V8 coverage repeats the code of every module, of which Jest uses the first copy.
function saveV8Coverage(testFiles) {
  const seen = new Set();
  for (const modules of testFiles) {
    save("v8", modules.map((entry) => (seen.has(entry.result.url) ? { result: entry.result } : entry)));
    modules.filter((entry) => entry.codeTransformResult).forEach((entry) => seen.add(entry.result.url));
  }
}

module.exports = class {
  static record(order, requireFromJest) {
    folder = order.results;
    aroundCoverageReport(requireFromJest, (reporter, report) => {
      save("istanbul", reporter._coverageMap);
      saveV8Coverage(reporter._v8CoverageResults);
      return order.whole ? report() : undefined;
    });
  }

  static keep(test, result) {
    if (!folder) {
      return;
    }

    // The errors themselves may hold cycles.
    const testResults = result.testResults.map((row) => ({ ...row, failureDetails: [] }));
    const { message, stack } = result.testExecError ?? {};
    const testExecError = result.testExecError && { message, stack };
    const dropped = { coverage: undefined, v8Coverage: undefined, openHandles: [] };
    save("result", { key: keyOf(test), result: { ...result, ...dropped, testResults, testExecError } });
  }

  static replay(order, projects, requireFromJest) {
    for (const start of order.merge) {
      for (const { key, result } of saved(start, "result")) {
        lastResults.set(key, result);
      }
    }

    for (const project of projects) {
      runners.set(project, project.runner);
      project.runner = __filename;
    }

    aroundCoverageReport(requireFromJest, (reporter, report) => {
      for (const start of order.merge) {
        for (const coverage of saved(start, "istanbul")) {
          reporter._coverageMap.merge(coverage);
        }

        reporter._v8CoverageResults.push(...saved(start, "v8"));
      }

      return report();
    });
  }

  async runTests(tests, _watcher, onStart, onResult, onFailure) {
    // Jest's cache of transformed files is keyed by the configuration.
    runners.forEach((runner, project) => (project.runner = runner));
    for (const test of tests.filter((test) => lastResults.has(keyOf(test)))) {
      const result = lastResults.get(keyOf(test));
      await onStart(test);
      await (result.testResults.length > 0 ? onResult(test, result) : onFailure(test, result.testExecError));
    }
  }
};
