// A Jest reporter that tells winnow of each test file.
"use strict";
const { setImmediate: nextTurn, setTimeout: sleep } = require("node:timers/promises");
const session = require("./winnow-jest.cjs");
const mapping = require("./winnow-jest-map.cjs");
const results = require("./winnow-jest-results.cjs");

const POLL_MILLISECONDS = 10;

function outcomeOf(result) {
  if (result.numFailingTests > 0 || result.testExecError) {
    return "failed";
  }

  return result.numPassingTests > 0 ? "passed" : "skipped";
}

// The most times that Jest itself repeated one of the file's tests.
function mostReruns(result) {
  let most = 0;
  for (const test of result.testResults) {
    const invocations = test.invocations ?? 1;
    most = Math.max(most, invocations - 1);
  }

  return most;
}

// Undefined where Jest has let the lines through as they came, as it does for a file that runs alone.
function logged(result) {
  return result.console?.map((line) => line.message).join("\n");
}

module.exports = class {
  async onTestFileStart(test) {
    // Jest gives a worker its next file just before it tells how the last one ended.
    await nextTurn();
    const { progress } = session;
    if (!progress.shouldStop) {
      progress.start(test, test.path);
      return;
    }

    // Once interrupted, Jest drops the results of the files that are running, and also this file and this error.
    while (!progress.isIdle) {
      await sleep(POLL_MILLISECONDS);
    }

    progress.stopped = true;
    throw new Error("stopped by winnow");
  }

  onTestFileResult(test, result) {
    const outcome = outcomeOf(result);
    const failed = outcome === "failed";
    results.keep(test, result);
    session.progress.end(test, test.path, {
      outcome,
      declared: true,
      reruns: failed ? 0 : mostReruns(result),
      output: failed ? [result.failureMessage, logged(result)].join("\n") : undefined,
      printed: logged(result),
      rows: result.testResults.length,
    });
  }

  onRunComplete() {
    mapping.pause();
  }
};
