// A Vitest reporter that tells winnow of each test file.
import { send } from "./winnow-node.cjs";

const FINAL_STATES = ["passed", "failed", "skipped"];

// The stack of an error from Vite or the compiler need not hold its message.
function explainError(error) {
  const { message = String(error), stack = "", diff, cause, errors = [] } = error ?? {};
  const parts = [stack.includes(message) ? "" : message, stack, diff];
  const inner = [cause, ...errors].filter((each) => each?.message).map((each) => `caused by: ${each.message}`);
  return [...parts, ...inner].filter(Boolean).join("\n");
}

export function explain(errors) {
  return errors.map(explainError).join("\n");
}

// Whether each of the project's files gets modules and globals of its own. Vitest 3 also has this for each pool.
export function isIsolated({ config }) {
  const { isolate = config.isolate, singleFork, singleThread } = config.poolOptions?.[config.pool] ?? {};
  return isolate !== false && !singleFork && !singleThread;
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

function loggedBy(entities) {
  return entities.flatMap((each) => each.task.logs ?? []).map((log) => log.content);
}

function resultOf(module) {
  const tests = [...module.children.allTests()];
  const suiteErrors = [module, ...module.children.allSuites()].flatMap((suite) => suite.errors());
  const failedTests = tests.filter((test) => test.result().state === "failed");
  const failed = suiteErrors.length > 0 || failedTests.length > 0 || module.state() === "failed";
  const explanations = failedTests.map((test) => `${test.fullName}\n${explain(test.result().errors ?? [])}`);
  const logged = loggedBy([module, ...failedTests]);
  return {
    outcome: outcomeOf(failed, tests),
    declared: isIsolated(module.project),
    reruns: failed ? 0 : mostReruns(tests),
    output: failed ? [explain(suiteErrors), ...explanations, ...logged].join("\n") : undefined,
    printed: loggedBy([module, ...module.children.allSuites(), ...tests]).join(""),
    rows: tests.length,
  };
}

// Gives a way to drop the files that have not started. A cancelled run would also have the workers skip the rest of
// their tests. The listeners that tell them are those that take the reason, and they are left out.
function gentleCancel(vitest) {
  const listen = vitest.onCancel.bind(vitest);
  vitest.onCancel = (listener) => listen(listener.length === 0 ? listener : () => {});
  return () => vitest.cancelCurrentRun("keyboard-input");
}

export function createReporter(vitest, progress) {
  const cancel = gentleCancel(vitest);
  const ended = new Set();

  // A worker is given its next file only after this.
  function end(module) {
    const wasDropped = progress.stopped && !progress.isRunning(module.id);
    if (ended.has(module.id) || wasDropped) {
      return;
    }

    ended.add(module.id);
    progress.end(module.id, module.moduleId, resultOf(module));
    if (progress.shouldStop && !progress.stopped) {
      progress.stopped = true;
      cancel();
    }
  }

  return {
    onTestModuleQueued(module) {
      if (!progress.isRunning(module.id)) {
        progress.start(module.id, module.moduleId);
      }
    },

    // Vitest 3 does not tell of the end of a file that did not load.
    onTestModuleCollected(module) {
      if (module.state() === "failed") {
        end(module);
      }
    },

    onTestModuleEnd: end,

    onTestRunEnd(modules, errors) {
      modules.filter((module) => FINAL_STATES.includes(module.state())).forEach(end);
      if (errors.length > 0 && !vitest.config.dangerouslyIgnoreUnhandledErrors) {
        send({ fault: "there was an error outside the tests", output: explain(errors) });
      }
    },
  };
}
