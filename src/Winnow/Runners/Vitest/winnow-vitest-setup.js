// The first set-up file of a mapped run. It tells the probe which test file is running, and which modules that gets.
import { createRequire } from "node:module";

const { probe } = createRequire(import.meta.url)("./winnow-node-probe.cjs");
const { filepath, evaluatedModules, moduleCache } = globalThis.__vitest_worker__;

// Vitest 4 keeps its modules in the first, and Vitest 3 in the second.
const modules = evaluatedModules?.idToModuleMap ?? moduleCache;
const adder = evaluatedModules ? "set" : "setByModuleId";

function noteModule(id) {
  const file = id.replace(/^(mock:)?(file:\/\/|\/@fs(?=\/))?/, "").replace(/^\/(?=\w:)|\?.*/g, "");
  if (/^(\w:)?\//.test(file)) {
    probe.note("file", id.includes("file://") ? decodeURIComponent(file) : file);
  }
}

probe.begin(filepath);

// Without isolation, a module that an earlier file loaded does not run again.
probe.inherit();
[...modules.keys()].forEach(noteModule);
const add = Object.getPrototypeOf(modules)[adder].bind(modules);
modules[adder] = (id, module) => {
  noteModule(id);
  return add(id, module);
};
