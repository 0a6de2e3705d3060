// A Vitest reporter that tells winnow of each test file.
import { subscribe } from "node:diagnostics_channel";
import { send } from "./winnow-node.cjs";

// Vitest 3 gives up on a worker that has waited a minute to start its file.
const WAITED_TOO_LONG = /Timeout calling "onQueued"/;
const WORKER_SCRIPT = /[\\/]dist[\\/]workers[\\/]/;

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

function resultOf(module) {
  const tests = [...module.children.allTests()];
  const suiteErrors = [module, ...module.children.allSuites()].flatMap((suite) => suite.errors());
  const failedTests = tests.filter((test) => test.result().state === "failed");
  const failed = suiteErrors.length > 0 || failedTests.length > 0 || module.state() === "failed";
  const explanations = failedTests.map((test) => `${test.fullName}\n${explain(test.result().errors ?? [])}`);
  const logged = [module, ...failedTests].flatMap((each) => each.task.logs ?? []).map((log) => log.content);
  return {
    outcome: outcomeOf(failed, tests),
    declared: isIsolated(module.project),
    reruns: failed ? 0 : mostReruns(tests),
    output: failed ? [explain(suiteErrors), ...explanations, ...logged].join("\n") : undefined,
  };
}

// Vitest tells of a dead worker only when the run is over, and a stop must not wait for that worker's file.
function watchWorkers(progress) {
  subscribe("child_process", ({ process: child }) => {
    child.once("exit", (code, signal) => {
      const isWorker = child.spawnargs.some((argument) => WORKER_SCRIPT.test(argument));
      if (isWorker && code !== 0 && signal !== "SIGTERM") {
        progress.loseOne();
      }
    });
  });
  process.on("worker", (thread) => thread.once("error", () => progress.loseOne()));
}

export function createReporter(vitest, progress) {
  watchWorkers(progress);

  // The ids of the modules that have ended or were turned away.
  const settled = new Set();
  const end = (module) => {
    if (!settled.has(module.id)) {
      settled.add(module.id);
      progress.end(module.id, module.moduleId, resultOf(module));
    }
  };

  return {
    async onTestModuleQueued(module) {
      const admitted = progress.isRunning(module.id) || (await progress.admit(module.id, module.moduleId));
      if (!admitted) {
        settled.add(module.id);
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
      const wasPassedOver = (module) => module.state() === "skipped" && progress.stopped;
      const isOver = (module) => ["passed", "failed", "skipped"].includes(module.state());
      modules.filter((module) => isOver(module) && !wasPassedOver(module)).forEach(end);

      const unhandled = errors.filter((error) => !(progress.stopped && WAITED_TOO_LONG.test(error?.message)));
      if (unhandled.length > 0 && !vitest.config.dangerouslyIgnoreUnhandledErrors) {
        send({ fault: "there was an error outside the tests", output: explain(unhandled) });
      }
    },
  };
}
