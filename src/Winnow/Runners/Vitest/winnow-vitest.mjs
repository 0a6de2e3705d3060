// Lists Vitest's test files, or runs exactly the selected ones, and tells winnow. See Shared/Plugin.cs.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";

const MILLISECONDS_PER_SECOND = 1000;

// The selected files by id. With several projects, a file runs once for each that has it, and ends with the last.
// So each holds how many runs are `expected`, the `modules` of those that have ended, and when the first `began`.
const files = new Map();

function send(message) {
  process.stdout.write(`${process.env.WINNOW_MARK}${JSON.stringify(message)}\n`);
}

// Takes a test module or a specification.
function idOf(file) {
  return path.relative(process.cwd(), file.moduleId).split(path.sep).join("/");
}

function explainError(error) {
  const parts = [error.stack ?? error.message, error.diff];
  return parts.filter(Boolean).join("\n");
}

function explain(errors) {
  return errors.map(explainError).join("\n");
}

// Replaces lone surrogates, where Node can.
function wellFormed(text) {
  return text.toWellFormed?.() ?? text;
}

function outcomeOf(failed, tests) {
  if (failed) {
    return "failed";
  }

  return tests.some((test) => test.result().state === "passed") ? "passed" : "skipped";
}

// The most times that Vitest itself repeated one of the tests.
function mostReruns(tests) {
  let most = 0;
  for (const test of tests) {
    most = Math.max(most, test.diagnostic()?.retryCount ?? 0);
  }

  return most;
}

function reportFile(id, file) {
  const tests = file.modules.flatMap((module) => [...module.children.allTests()]);
  const suites = file.modules.flatMap((module) => [module, ...module.children.allSuites()]);
  const suiteErrors = suites.flatMap((suite) => suite.errors());
  const failedTests = tests.filter((test) => test.result().state === "failed");
  const moduleFailed = file.modules.some((module) => module.state() === "failed");
  const failed = suiteErrors.length > 0 || failedTests.length > 0 || moduleFailed;
  const explanations = failedTests.map((test) => `${test.fullName}\n${explain(test.result().errors)}`);
  const now = Date.now();
  send({
    ended: id,
    outcome: outcomeOf(failed, tests),
    seconds: (now - (file.began ?? now)) / MILLISECONDS_PER_SECOND,
    reruns: failed ? 0 : mostReruns(tests),
    output: wellFormed([explain(suiteErrors), ...explanations].join("\n")),
  });
}

const reporter = {
  onTestModuleQueued(module) {
    const id = idOf(module);
    files.get(id).began ??= Date.now();
    send({ started: id });
  },
  onTestModuleEnd(module) {
    const id = idOf(module);
    const file = files.get(id);
    file.modules.push(module);
    if (file.modules.length >= file.expected) {
      reportFile(id, file);
    }
  },
  onTestRunEnd(_modules, errors) {
    if (errors.length > 0 && !vitest.config.dangerouslyIgnoreUnhandledErrors) {
      send({ fault: wellFormed(explain(errors)) });
    }
  },
};

// This script lies outside the project, so Vitest has to be looked up from there.
function importProjectsVitest() {
  const requireInProject = createRequire(path.resolve("package.json"));
  return import(pathToFileURL(requireInProject.resolve("vitest/node")));
}

function listFiles(specifications) {
  for (const specification of specifications) {
    send({ started: idOf(specification) });
  }
}

async function runSelection(specifications, selectionFile) {
  const selection = JSON.parse(readFileSync(selectionFile, "utf8"));
  const wanted = new Set(selection.tests);
  const chosen = specifications.filter((specification) => wanted.has(idOf(specification)));
  for (const id of chosen.map(idOf)) {
    if (!files.has(id)) {
      files.set(id, { modules: [], expected: 0 });
    }

    files.get(id).expected += 1;
  }

  // Its name depends on the version of Vitest.
  const initialize = vitest.standalone ?? vitest.init;
  await initialize.call(vitest);
  await vitest.runTestSpecifications(chosen);
}

process.env.VITEST = "true";
process.env.TEST = "true";
process.env.NODE_ENV ??= "test";
const { createVitest, parseCLI } = await importProjectsVitest();
const { filter, options } = parseCLI(["vitest", "run", ...process.argv.slice(2)]);
const { exclude, ...settings } = options;
const vitest = await createVitest("test", {
  ...settings,
  cliExclude: exclude,
  run: true,
  watch: false,
  bail: 0,
  reporters: [reporter],
});
try {
  const specifications = await vitest.globTestSpecifications(filter);
  if (process.env.WINNOW_SELECTION) {
    await runSelection(specifications, process.env.WINNOW_SELECTION);
  } else {
    listFiles(specifications);
  }
} finally {
  await vitest.exit();
}
