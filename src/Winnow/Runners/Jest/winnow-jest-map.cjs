// Tells the probe which test file is running, in Jest's main process and in its workers. Jest reads every module afresh
// for each test file, so what is read shows what is loaded. The configuration stays as it is, because Jest's cache of
// transformed files is keyed by it.
"use strict";
const Module = require("node:module");
const path = require("node:path");
const { probe, watch, watchOutcome } = require("./winnow-node-probe.cjs");
const { typeImports } = require("./winnow-jest-types.cjs");

const TEST_WORKER = /[\\/]testWorker\.js$/;
const OWN_OPTION = `--require=${__filename}`;

const runtimes = new WeakMap();
const watched = new WeakSet();
let cacheFolder;

// The file that is being transformed, and whether ts-jest does that.
let transforming;

// Jest's exports cannot be assigned to.
function replacing(exported, name, replacement) {
  return new Proxy(exported, { get: (_, key) => (key === name ? replacement : exported[key]) });
}

// A transformer keeps what it reads, such as its settings, for later test files.
function watchTransformer(transformer, checkedPatterns) {
  const isChecked = (file) => checkedPatterns.some((pattern) => pattern.test(file));
  const { transform } = transformer;
  transformer.transform = function (file, ...rest) {
    const before = { user: probe.user, transforming };
    probe.user = null;
    transforming = { file, isChecked: isChecked(file) };
    try {
      return transform.call(this, file, ...rest);
    } finally {
      probe.user = before.user;
      transforming = before.transforming;
    }
  };
  for (const name of ["transform", "transformAsync"]) {
    watch(transformer, name, (file) => isChecked(file) && noteTypeImports(file));
  }
}

function noteTypeImports(file) {
  const { user } = probe;
  probe.user = undefined;
  try {
    typeImports(file).forEach((imported) => probe.note("file", imported, user));
  } catch {
    probe.say("doubt", "has its types checked, and TypeScript did not tell what they import", user);
  } finally {
    probe.user = user;
  }
}

function isUnwatched(target) {
  const isNew = !watched.has(target);
  watched.add(target);
  return isNew;
}

function watchBoth(owner, name, listener) {
  watchOutcome(owner, name, listener);
  watchOutcome(owner, `${name}Async`, listener);
}

// A module that is optional may come later. The name is the one that moduleNameMapper has left.
function noteSearch(found, name, { basedir, moduleDirectory = [], paths = [], rootDir = basedir }) {
  if (found) {
    return;
  }

  const folders = name.startsWith(".") ? [basedir] : [...moduleDirectory, ...paths];
  folders.forEach((folder) => probe.note("missing", path.resolve(rootDir, folder, name)));
}

// A file that is mocked by a factory, or only resolved, is never read, and yet must be there.
function noteFound(file) {
  if (file && path.isAbsolute(file)) {
    probe.note("file", file);
  }
}

// A resolver serves all of a worker's test files, and keeps its answers.
function watchResolver(resolver) {
  if (isUnwatched(resolver)) {
    watchBoth(resolver, "getModuleID", (id) => id.split(path.delimiter).forEach(noteFound));
    watchBoth(resolver, "resolveModuleFromDirIfExists", noteFound);
    watchBoth(resolver, "resolveStubModuleName", noteFound);
  }

  if (isUnwatched(resolver.constructor)) {
    watchBoth(resolver.constructor, "findNodeModule", noteSearch);
  }
}

function watchedRuntime(Runtime) {
  return class extends Runtime {
    constructor(...parameters) {
      super(...parameters);
      const [config, , resolver, transformer, , , testFile] = parameters;
      const checked = config.transform.filter(([, script]) => script.includes("ts-jest"));
      cacheFolder = config.cacheDirectory;
      probe.begin(testFile);
      if (checked.length > 0) {
        probe.say("types", "");
      }

      watchTransformer(transformer, checked.map(([pattern]) => new RegExp(pattern)));
      watchResolver(resolver);
    }

    teardown() {
      super.teardown();
      probe.noteRequired();
      probe.user = null;
    }
  };
}

// The probe must be in a worker before Jest takes its own copies of the functions of fs.
function watchedWorker(Worker) {
  return class extends Worker {
    constructor(script, options) {
      const inherited = process.execArgv.filter((option) => !/^--(debug|inspect)/.test(option));
      const forkOptions = { execArgv: [...inherited, OWN_OPTION], ...options?.forkOptions };
      super(script, TEST_WORKER.test(script) ? { ...options, forkOptions } : options);
    }
  };
}

function watchJest() {
  const load = Module._load;
  Module._load = function (name, ...rest) {
    const exported = load.call(this, name, ...rest);
    if (name === "jest-runtime" && exported.default) {
      if (!runtimes.has(exported)) {
        runtimes.set(exported, replacing(exported, "default", watchedRuntime(exported.default)));
      }

      return runtimes.get(exported);
    }

    const startsWorkers = name === "jest-worker" && exported.Worker;
    return startsWorkers ? replacing(exported, "Worker", watchedWorker(exported.Worker)) : exported;
  };
}

function ignores(file) {
  if (file === transforming?.file || (cacheFolder !== undefined && file.startsWith(cacheFolder))) {
    return true;
  }

  // ts-jest reads all the project's sources, of which typeImports tells those that matter.
  return transforming?.isChecked && !file.endsWith(".json");
}

if (probe) {
  const isWorker = process.execArgv.includes(OWN_OPTION);
  process.execArgv = process.execArgv.filter((option) => option !== OWN_OPTION);
  probe.user = isWorker ? null : undefined;
  probe.ignores = ignores;
  watchJest();
}

module.exports = {
  replacing,

  // A command that starts Jest, its search for tests and its coverage report read files that no test uses.
  pause() {
    if (probe) {
      probe.user = undefined;
    }
  },

  resume() {
    if (probe) {
      probe.user = null;
    }
  },

  finish(configs) {
    probe?.noteRequired();
    configs.forEach((config) => probe?.note("file", config.globalTeardown, null));
  },
};
