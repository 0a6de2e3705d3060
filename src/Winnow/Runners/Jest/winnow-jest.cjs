// Loaded through NODE_OPTIONS, so that it gets into Jest whatever command starts that. It adds winnow's sequencer and
// reporter to the configuration as Jest has read it; Jest's own flags for them would replace the user's.
"use strict";
const Module = require("node:module");
const { cpus } = require("node:os");
const { pathToFileURL } = require("node:url");
const { Progress, idOf, nextOrder, select, send } = require("./winnow-node.cjs");
const mapping = require("./winnow-jest-map.cjs");
const results = require("./winnow-jest-results.cjs");

const CONSOLE_REPORTERS = ["agent", "default", "github-actions", "summary"];
const USUAL_SEQUENCER = /[\\/]@jest[\\/]test-sequencer[\\/]/;
const RESTARTER = /winnow-jest-restart\.cjs$/;
const OWN_NODE_OPTION = / ?--require "[^"]*winnow-jest\.cjs"/g;

// With no more than these, Jest has one worker unasked.
const FEW_CORES = 2;

// What the sequencer and the reporter share with this file.
const session = { Sequencer: undefined, progress: undefined, choose };
const plainRequire = Module.prototype.require;
let requireFromJest;
let globalConfig;
let projects;
let hasOwnOrder;
let isSerial;
let processorIsHeldBack;

function isForConsole([name]) {
  return CONSOLE_REPORTERS.includes(name);
}

// Whether Jest leaves something behind that has to cover the whole run.
function writesReports() {
  const { collectCoverage, json, reporters, testResultsProcessor } = globalConfig;
  return Boolean(collectCoverage || json || testResultsProcessor || !reporters.every(isForConsole));
}

// A project runs its files one at a time because they share something, such as a database.
function unitOf(test) {
  if (hasOwnOrder) {
    return "jest";
  }

  return isSerial ? idOf(test.path) : undefined;
}

function list(tests) {
  const threshold = globalConfig.collectCoverage && Object.keys(globalConfig.coverageThreshold ?? {}).length > 0;
  const listed = tests.map((test) => ({ id: idOf(test.path), unit: unitOf(test) }));
  send({ listed, reports: writesReports(), threshold, keepsPlace: threshold || hasOwnOrder, unordered: !hasOwnOrder });
}

// Takes all the test files in Jest's order, and gives those to run.
async function choose(tests) {
  list(tests);
  const order = await nextOrder();
  const chosen = select(tests, (test) => test.path, order);
  if (order.merge) {
    prepareMerge(order);
  } else {
    prepareRun(order, chosen);
    mapping.resume();
  }

  return chosen;
}

function prepareRun(order, chosen) {
  // The class moved in Jest 28.
  const TestWatcher = requireFromJest("jest-watcher").TestWatcher ?? requireFromJest("@jest/core").TestWatcher;
  TestWatcher.prototype.isInterrupted = () => session.progress.stopped;
  session.progress = new Progress(order, chosen.map((test) => test.path));
  if (writesReports()) {
    results.record(order, requireFromJest);
  }

  if (!order.whole) {
    const reporters = globalConfig.reporters.filter(isForConsole);
    processorIsHeldBack = Boolean(globalConfig.testResultsProcessor);
    Object.assign(globalConfig, { reporters, json: false, testResultsProcessor: undefined });
  }

  if (order.serial) {
    Object.assign(globalConfig, { maxWorkers: 1, runInBand: true });
  }

  globalConfig.reporters = [[require.resolve("./winnow-jest-reporter.cjs"), {}], ...globalConfig.reporters];
}

// Jest runs as usual, but with a runner that plays the saved results back.
function prepareMerge(order) {
  results.replay(order, projects, requireFromJest);
  globalConfig.reporters = globalConfig.reporters.filter((reporter) => !isForConsole(reporter));
  for (const config of [globalConfig, ...projects]) {
    Object.assign(config, { globalSetup: undefined, globalTeardown: undefined });
  }

  if (!order.judge) {
    globalConfig.coverageThreshold = undefined;
  }
}

async function loadSequencer(file) {
  const { default: exported } = await import(pathToFileURL(file));
  return exported.default ?? exported;
}

// Jest freezes what it has read. These copies can still be changed when the order comes.
async function adjust(read, argv) {
  const { reporters, testSequencer } = read.globalConfig;
  session.Sequencer = await loadSequencer(testSequencer);
  hasOwnOrder = !USUAL_SEQUENCER.test(testSequencer);
  isSerial = read.globalConfig.maxWorkers === 1 && (argv.runInBand || argv.maxWorkers || cpus().length > FEW_CORES);
  projects = read.configs.map((config) => ({ ...config }));
  globalConfig = {
    ...read.globalConfig,
    bail: 0,
    onlyFailures: false,
    reporters: reporters ?? [["default", {}]],
    testSequencer: require.resolve("./winnow-jest-sequencer.cjs"),
  };
  mapping.pause();
  return { ...read, configs: projects, globalConfig };
}

// Tests may start Jest or winnow themselves, or parse the command line.
function hideFromTests() {
  process.argv = process.argv.filter((argument) => !RESTARTER.test(argument));
  delete process.env.WINNOW_NODE;
  process.env.NODE_OPTIONS = process.env.NODE_OPTIONS.replace(OWN_NODE_OPTION, "");
  if (process.env.NODE_OPTIONS === "") {
    delete process.env.NODE_OPTIONS;
  }
}

// Jest fails a run for these, and a retry of some other failure must not hide them.
function tellOfObsoleteSnapshots({ failure, filesRemovedList = [], uncheckedKeysByFile = [] }) {
  const files = [...filesRemovedList, ...uncheckedKeysByFile.map((entry) => entry.filePath)];
  if (failure && files.length > 0 && globalConfig.testFailureExitCode !== 0) {
    send({ fault: "there are obsolete snapshots", output: files.map(idOf).join("\n") });
  }
}

async function runOnce(runCLI, argv, roots) {
  hideFromTests();
  const filter = [argv.filter].flat().find((file) => !RESTARTER.test(file));
  const outcome = await runCLI({ ...argv, filter, watch: false, watchAll: false }, roots);
  if (processorIsHeldBack) {
    // It may change the verdict, which is therefore left to the merge.
    outcome.results.success = true;
  } else if (!globalConfig.testResultsProcessor) {
    tellOfObsoleteSnapshots(outcome.results.snapshot);
  }

  mapping.finish([globalConfig, ...projects]);
  send({ finished: true, stopped: session.progress?.stopped });
  return outcome;
}

Module.prototype.require = function (name) {
  const exported = plainRequire.call(this, name);
  if (name === "@jest/core") {
    return mapping.replacing(exported, "runCLI", (argv, roots) => runOnce(exported.runCLI, argv, roots));
  }

  if (name !== "jest-config") {
    return exported;
  }

  return mapping.replacing(exported, "readConfigs", async (...parameters) => {
    Module.prototype.require = plainRequire;
    requireFromJest = Module.createRequire(this.filename);
    mapping.resume();
    return adjust(await exported.readConfigs(...parameters), parameters[0]);
  });
};

module.exports = session;
