// A Jest reporter that tells winnow of each test file. See Shared/Plugin.cs.
"use strict";
const path = require("node:path");

const MILLISECONDS_PER_SECOND = 1000;

const write = process.stdout.write.bind(process.stdout);

function send(message) {
  write(`${process.env.WINNOW_MARK}${JSON.stringify(message)}\n`);
}

function idOf(test) {
  return path.relative(process.cwd(), test.path).split(path.sep).join("/");
}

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

// The failure with what the file logged, or the failure alone where Node cannot mend lone surrogates.
function failureOutput(result) {
  const logged = (result.console ?? []).map((line) => line.message);
  const text = [result.failureMessage, ...logged].join("\n");
  return text.toWellFormed?.() ?? result.failureMessage;
}

module.exports = class {
  constructor() {
    // With several projects, a file runs once for each that has it.
    this.began = new Map();
  }

  onTestFileStart(test) {
    this.began.set(test, Date.now());
    send({ started: idOf(test) });
  }

  onTestFileResult(test, result) {
    const outcome = outcomeOf(result);
    const failed = outcome === "failed";
    const began = this.began.get(test) ?? result.perfStats.start;
    send({
      ended: idOf(test),
      outcome,
      seconds: (Date.now() - began) / MILLISECONDS_PER_SECOND,
      reruns: failed ? 0 : mostReruns(result),
      output: failed ? failureOutput(result) : undefined,
    });
  }
};
