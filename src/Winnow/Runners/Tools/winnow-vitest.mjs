// Lists Vitest's test files, or runs exactly the selected ones, and tells winnow. See Plugin.cs.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";

const id = (file) => path.relative(process.cwd(), file.moduleId).split(path.sep).join("/");
const say = (message) => process.stdout.write(`${process.env.WINNOW_MARK}${JSON.stringify(message)}\n`);
const explain = (errors) => errors.map((error) => [error.stack ?? error.message, error.diff].filter(Boolean).join("\n")).join("\n");
const tidy = (text) => text.toWellFormed?.() ?? text;

// With several projects, a file runs once for each that has it, and ends with the last.
const files = new Map();
const reporter = {
  onTestModuleQueued(module) {
    files.get(id(module)).began ??= Date.now();
    say({ started: id(module) });
  },
  onTestModuleEnd(module) {
    const file = files.get(id(module));
    if (file.modules.push(module) < file.expected) {
      return;
    }

    const tests = file.modules.flatMap((each) => [...each.children.allTests()]);
    const errors = file.modules.flatMap((each) => [each, ...each.children.allSuites()]).flatMap((suite) => suite.errors());
    const failures = tests.filter((test) => test.result().state === "failed");
    const failed = errors.length + failures.length > 0 || file.modules.some((each) => each.state() === "failed");
    say({
      ended: id(module),
      outcome: failed ? "failed" : tests.some((test) => test.result().state === "passed") ? "passed" : "skipped",
      seconds: (Date.now() - (file.began ?? Date.now())) / 1000,
      reruns: failed ? 0 : tests.reduce((most, test) => Math.max(most, test.diagnostic()?.retryCount ?? 0), 0),
      output: tidy([explain(errors), ...failures.map((test) => `${test.fullName}\n${explain(test.result().errors)}`)].join("\n")),
    });
  },
  onTestRunEnd(_modules, errors) {
    if (errors.length > 0 && !vitest.config.dangerouslyIgnoreUnhandledErrors) {
      say({ fault: tidy(explain(errors)) });
    }
  },
};

process.env.TEST = process.env.VITEST = "true";
process.env.NODE_ENV ??= "test";
const { createVitest, parseCLI } = await import(pathToFileURL(createRequire(path.resolve("package.json")).resolve("vitest/node")));
const { filter, options } = parseCLI(["vitest", "run", ...process.argv.slice(2)]);
const { exclude, ...settings } = options;
const vitest = await createVitest("test", { ...settings, cliExclude: exclude, run: true, watch: false, bail: 0, reporters: [reporter] });
try {
  const all = await vitest.globTestSpecifications(filter);
  if (process.env.WINNOW_SELECTION) {
    const wanted = new Set(JSON.parse(readFileSync(process.env.WINNOW_SELECTION, "utf8")).tests);
    const chosen = all.filter((file) => wanted.has(id(file)));
    chosen.forEach((file) => files.set(id(file), { modules: [], expected: (files.get(id(file))?.expected ?? 0) + 1 }));
    await (vitest.standalone ?? vitest.init).call(vitest);
    await vitest.runTestSpecifications(chosen);
  } else {
    all.forEach((file) => say({ started: id(file) }));
  }
} finally {
  await vitest.exit();
}
