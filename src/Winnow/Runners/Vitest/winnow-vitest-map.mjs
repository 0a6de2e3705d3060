// The main process's share in a mapped run. winnow-vitest-setup.js is that of the workers.
import { AsyncLocalStorage } from "node:async_hooks";
import path from "node:path";
import { fileURLToPath } from "node:url";
import probing from "./winnow-node-probe.cjs";

const { probe, watch, watchOutcome, wrap } = probing;
const SETUP_FILE = fileURLToPath(new URL("winnow-vitest-setup.js", import.meta.url)).replaceAll(path.sep, "/");

// The environment in which Vitest 4 loads global set-up, reporters and tests' environments.
const OWN_ENVIRONMENT = "__vitest__";

// Vitest lists a project's folder to find a configuration, whose coming affects every test anyway.
const CONFIG_SEARCH = /\b(resolveWorkspaceConfigPath|resolveDirectoryConfig)\b/;
const STACK_DEPTH = 15;

// The file of the module on which Vite's plugins are working.
const transforming = new AsyncLocalStorage();

let isFinished = false;

function isConfigSearch(_, kind) {
  if (kind !== "folder") {
    return false;
  }

  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = STACK_DEPTH;
  const { stack } = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return CONFIG_SEARCH.test(stack);
}

if (probe) {
  probe.ignores = isConfigSearch;
}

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

function serversOf(vitest) {
  return new Set([vitest, ...vitest.projects].map((each) => each.vite));
}

function environmentsOf(vite) {
  return Object.entries(vite.environments ?? { vite });
}

// A plugin may keep what it reads for one module, such as a style sheet's imports, for any other.
function isReadByPlugin(file) {
  const module = transforming.getStore();
  return module !== undefined && module !== file;
}

// Vite does not know for which test file it works. A name that starts with a slash may start from the root.
function noteMissing(name, importer, root) {
  probe.noteImport(undefined, name, path.dirname(importer ?? root), null);
  if (name.startsWith("/")) {
    probe.note("missing", path.join(root, name), null);
  }
}

function watchPlugins(plugins, root) {
  const workOn = (id, call) => transforming.run(path.resolve(id.split("?")[0]), call);
  wrap(plugins, "load", (call, [id]) => workOn(id, call));
  wrap(plugins, "transform", (call, [, id]) => workOn(id, call));
  watchOutcome(plugins, "resolveId", (found, name, importer) => found || noteMissing(name, importer, root));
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

  probe.isForAll = isReadByPlugin;
  for (const vite of serversOf(vitest)) {
    vite.config.configFileDependencies.forEach((file) => probe.note("file", file, null));
    environmentsOf(vite).forEach(([, { pluginContainer }]) => watchPlugins(pluginContainer, vite.config.root));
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
  probe.isForAll = () => false;
  probe.noteRequired();
  for (const vite of serversOf(vitest)) {
    for (const [name, { moduleGraph }] of environmentsOf(vite)) {
      const loaded = [...moduleGraph.idToModuleMap.values()].filter((each) => each.transformResult);
      const files = loaded.map((each) => each.file).filter((file) => file && path.isAbsolute(file));
      files.forEach((file) => probe.note(name === OWN_ENVIRONMENT ? "file" : "transformed", file, null));
    }
  }
}
