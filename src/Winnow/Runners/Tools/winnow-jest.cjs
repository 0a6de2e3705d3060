// A Jest reporter that tells winnow of each test file. See Plugin.cs.
"use strict";
const path = require("node:path");

const id = (test) => path.relative(process.cwd(), test.path).split(path.sep).join("/");
const write = process.stdout.write.bind(process.stdout);
const say = (message) => write(`${process.env.WINNOW_MARK}${JSON.stringify(message)}\n`);

module.exports = class {
  constructor() {
    // With several projects, a file runs once for each that has it.
    this.began = new Map();
  }

  onTestFileStart(test) {
    this.began.set(test, Date.now());
    say({ started: id(test) });
  }

  onTestFileResult(test, result) {
    const failed = result.numFailingTests > 0 || result.testExecError;
    say({
      ended: id(test),
      outcome: failed ? "failed" : result.numPassingTests > 0 ? "passed" : "skipped",
      seconds: (Date.now() - (this.began.get(test) ?? result.perfStats.start)) / 1000,
      reruns: failed ? 0 : result.testResults.reduce((most, each) => Math.max(most, (each.invocations ?? 1) - 1), 0),
      output: failed ? [result.failureMessage, ...(result.console ?? []).map((line) => line.message)].join("\n").toWellFormed?.() ?? result.failureMessage : undefined,
    });
  }
};
