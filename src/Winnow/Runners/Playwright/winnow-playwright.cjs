// A reporter for Playwright Test. WINNOW_TASK says what it does. For "list" it writes the tests to the file that
// WINNOW_LISTING names. For "run" it prints a line of JSON behind WINNOW_MARK for each event. For "merge" it makes the
// exit code tell of another reporter's verdict.
'use strict';
const fs = require('node:fs');
const { stripVTControlCharacters } = require('node:util');

const SEPARATOR = ' › ';
const STOPPED_EARLY = /^Testing stopped early/;

// The failed attempt has written the snapshot, so that another would pass.
const WROTE_SNAPSHOT = /writing actual/;

/** A test, or the outermost serial group that holds it, since such a group is run and retried as one. */
function ownerOf(test) {
  let owner = test;
  for (let suite = test.parent; suite; suite = suite.parent) {
    if (suite._parallelMode === 'serial') owner = suite;
  }
  return owner;
}

function nameOf([, project, file, ...titles]) {
  return [project && `[${project}]`, file.replaceAll('\\', '/'), ...titles].filter(Boolean).join(SEPARATOR);
}

const idOf = (test) => nameOf(ownerOf(test).titlePath());
const fileOf = (test) => nameOf(test.titlePath().slice(0, 3));

function groupById(tests) {
  const groups = new Map();
  for (const test of tests) {
    const id = idOf(test);
    if (!groups.has(id)) groups.set(id, []);
    groups.get(id).push(test);
  }
  return groups;
}

/** The tests that test.only leaves, or none where it is not used. Playwright's own list takes no notice of it. */
function focusedIn(suite) {
  const inner = new Set([...suite.suites.flatMap(focusedIn), ...suite.tests.filter((test) => test._only)]);
  return suite.allTests().filter((test) => (inner.size > 0 ? inner.has(test) : suite._only));
}

/** The tests of the projects that Playwright does not run by itself, as another's dependency or tear-down. */
function selectable(tests, config) {
  if (process.argv.includes('--no-deps')) return tests;
  const added = new Set();
  const addNeedsOf = (project) => {
    for (const name of [...project.dependencies, project.teardown]) {
      if (name === undefined || added.has(name)) continue;
      added.add(name);
      config.projects.filter((other) => other.name === name).forEach(addNeedsOf);
    }
  };
  new Set(tests.map((test) => test.parent.project())).forEach(addNeedsOf);
  return tests.filter((test) => !added.has(test.parent.project().name));
}

function describeError(error) {
  const stack = error.stack ?? '';
  const message = error.message ?? error.value ?? '';
  const frames = stack.split('\n').filter((line) => /^\s+at /.test(line));
  const cause = error.cause && `Caused by: ${describeError(error.cause)}`;
  return stripVTControlCharacters([message || stack, error.snippet, ...frames, cause].filter(Boolean).join('\n'));
}

const printedBy = (result) => stripVTControlCharacters([...result.stdout, ...result.stderr].join(''));
const hasFailed = (test, result) => !['skipped', 'interrupted', test.expectedStatus].includes(result.status);

function explainFailure(test, named) {
  const result = test.results.findLast((attempt) => hasFailed(test, attempt));
  const files = result.attachments.filter((file) => file.path).map((file) => `${file.name}: ${file.path}`);
  return [
    named && nameOf(test.titlePath()),
    test.outcome() === 'flaky' && 'It passed on a retry, which failOnFlakyTests does not allow.',
    result.status === 'passed' && 'Expected to fail, but passed.',
    ...result.errors.map(describeError),
    printedBy(result),
    ...files,
  ]
    .filter(Boolean)
    .join('\n');
}

class Lister {
  onBegin(config, suite) {
    const focused = focusedIn(suite);
    const groups = groupById(selectable(focused.length > 0 ? focused : suite.allTests(), config));
    const tests = [...groups].map(([id, cases]) => ({ id, file: fileOf(cases[0]), cases: cases.map((one) => one.id) }));
    const [project] = config.filteredProjects ?? config.projects;
    const listing = { tests, focused: focused.length > 0, config: config.configFile, output: project.outputDir };
    fs.writeFileSync(process.env.WINNOW_LISTING, JSON.stringify(listing));
  }

  onError(error) {
    process.stderr.write(`${describeError(error)}\n`);
  }

  printsToStdio() {
    return true;
  }
}

class Follower {
  constructor() {
    this.mark = process.env.WINNOW_MARK;
    this.verbose = Boolean(process.env.WINNOW_VERBOSE);
    this.ended = new WeakSet();
    this.open = new Map();

    // A test may itself start Playwright.
    delete process.env.PW_TEST_REPORTER;
  }

  send(message) {
    process.stdout.write(`${this.mark}${JSON.stringify(message)}\n`);
  }

  // Sees the suite before the selection narrows it. Older versions of Playwright do not call it.
  async preprocess({ config, suite }) {
    if (!config.shard) this.send({ found: [...groupById(selectable(suite.allTests(), config)).keys()] });
  }

  onBegin(config, suite) {
    this.config = config;
    this.open = groupById(suite.allTests());
  }

  onTestBegin(test) {
    this.send({ started: idOf(test) });
  }

  onTestEnd(test, result) {
    const id = idOf(test);
    const cases = this.open.get(id) ?? [];
    this.ended.add(result);
    if (cases.length > 0 && cases.every((one) => this.isSettled(one))) {
      this.report(id, cases);
    } else if (cases.every((one) => one.results.every((attempt) => this.ended.has(attempt)))) {
      this.send({ paused: id });
    }
  }

  onError(error) {
    const text = describeError(error);
    if (!STOPPED_EARLY.test(text)) this.send({ fault: text });
  }

  onEnd() {
    for (const [id, cases] of this.open) this.report(id, cases);
  }

  printsToStdio() {
    return true;
  }

  /** Whether its last attempt went as expected, or was a failure with no retry left. */
  isSettled(test) {
    const last = test.results.at(-1);
    if (!this.ended.has(last)) return false;
    return last.status === test.expectedStatus || test.results.length > test.retries;
  }

  report(id, cases) {
    this.open.delete(id);
    const isFlaky = (test) => test.outcome() === 'flaky';
    const failed = cases.filter((test) => !test.ok() || (isFlaky(test) && this.config.failOnFlakyTests));
    const wasKeptOut = (test) => test.outcome() === 'skipped' && test.results.at(-1)?.status !== test.expectedStatus;
    if (failed.length === 0 && cases.some(wasKeptOut)) {
      this.send({ notRun: id, rows: cases.length });
      return;
    }

    // A retry that is skipped, or fails as expected, also makes a test flaky. As a skip it would clear no failure.
    const hasPassed = (test) => test.outcome() === 'expected' && test.expectedStatus === 'passed';
    const passed = cases.some((test) => hasPassed(test) || isFlaky(test));
    const lastAttempts = cases.flatMap((test) => test.results.slice(-1));
    const failures = cases.map((test) => test.results.filter((result) => hasFailed(test, result)).length);
    const explanation = failed.map((test) => explainFailure(test, cases.length > 1)).join('\n\n');
    this.send({
      ended: id,
      outcome: failed.length > 0 ? 'failed' : passed ? 'passed' : 'skipped',
      seconds: lastAttempts.reduce((sum, result) => sum + result.duration, 0) / 1000,
      rows: cases.length,
      reruns: Math.max(...failures) - Math.min(failed.length, 1),
      final: failed.some(isFlaky) || WROTE_SNAPSHOT.test(explanation),
      output: explanation || (this.verbose ? lastAttempts.map(printedBy).join('') : undefined),
    });
  }
}

/** A project's reporter may fail a run whose tests passed, which merge-reports would not show in its exit code. */
class Judge {
  onBegin(config, suite) {
    this.suite = suite;
  }

  onError() {
    this.sawError = true;
  }

  onEnd({ status }) {
    if (status !== 'failed' || this.sawError) return;
    if (this.suite.allTests().some((test) => ['unexpected', 'flaky'].includes(test.outcome()))) return;
    process.stderr.write('A reporter failed the run, though no test failed.\n');
    process.on('exit', () => (process.exitCode = 1));
  }

  printsToStdio() {
    return false;
  }
}

module.exports = { list: Lister, run: Follower, merge: Judge }[process.env.WINNOW_TASK];
