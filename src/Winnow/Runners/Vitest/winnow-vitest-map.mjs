// The main process's share in a mapped run. winnow-vitest-setup.js is that of the workers.
import path from "node:path";
import { fileURLToPath } from "node:url";
import probing from "./winnow-node-probe.cjs";

const { probe, watch } = probing;
const SETUP_FILE = fileURLToPath(new URL("winnow-vitest-setup.js", import.meta.url)).replaceAll(path.sep, "/");

// The environment in which Vitest 4 loads global set-up, reporters and tests' environments.
const OWN_ENVIRONMENT = "__vitest__";

let isFinished = false;

// Does a step, on all of whose files every test relies.
export async function forEveryTest(step) {
  if (!probe) {
    return step();
  }

  probe.user = null;
  try {
    return await step();
  } finally {
    probe.user = undefined;
  }
}

// Why the set-up file cannot see what a project's tests load.
function blindness({ config }) {
  if (config.browser?.enabled) {
    return "runs in a browser, which the map cannot see into";
  }

  // The vm pools read modules with functions that they took before any set-up file ran.
  const pools = ["forks", "threads"];
  const isUsual = pools.includes(config.pool) && config.experimental?.viteModuleRunner !== false;
  return isUsual ? undefined : "is loaded in a way that the map cannot follow";
}

export function startMapping(vitest, specifications) {
  if (!probe) {
    return;
  }

  for (const { pool, project, moduleId } of specifications) {
    const doubt = pool === "typescript" ? "is a type test, which all the project's types bear on" : blindness(project);
    if (doubt) {
      probe.note("test", moduleId, moduleId);
      probe.say("doubt", doubt, moduleId);
    }
  }

  for (const project of vitest.projects.filter((each) => !blindness(each))) {
    project.config.setupFiles = [SETUP_FILE, ...project.config.setupFiles];
    project.vite.config.server.fs.allow.push(path.posix.dirname(SETUP_FILE));
  }

  for (const { vite } of [vitest, ...vitest.projects]) {
    vite.config.configFileDependencies.forEach((file) => probe.note("file", file, null));
  }

  const setUp = vitest.initializeGlobalSetup.bind(vitest);
  vitest.initializeGlobalSetup = (...parameters) => {
    // A coverage report also transforms files that nothing has loaded.
    watch(vitest.coverageProvider ?? {}, "generateCoverage", () => finishMapping(vitest));
    return forEveryTest(() => setUp(...parameters));
  };
}

export function finishMapping(vitest) {
  if (!probe || isFinished) {
    return;
  }

  isFinished = true;
  probe.noteRequired();
  for (const { vite } of [vitest, ...vitest.projects]) {
    for (const [name, { moduleGraph }] of Object.entries(vite.environments ?? { vite })) {
      const loaded = [...moduleGraph.idToModuleMap.values()].filter((each) => each.transformResult);
      const files = loaded.map((each) => each.file).filter((file) => file && path.isAbsolute(file));
      files.forEach((file) => probe.note(name === OWN_ENVIRONMENT ? "file" : "transformed", file, null));
    }
  }
}
