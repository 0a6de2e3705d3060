// Logs the files that this process uses and the processes that it starts, for "winnow run --map". NodeMapping.cs reads
// the log. Each line is a test file's id, or null for all of them; a kind; and a path from the root, or a doubt.
"use strict";
const childProcess = require("node:child_process");
const fs = require("node:fs");
const Module = require("node:module");
const path = require("node:path");
const { fileURLToPath } = require("node:url");
const threads = require("node:worker_threads");

const FOLDER = path.join(__dirname, "map");
const INSTALLED = /[\\/](node_modules|\.yarn)([\\/]|$)/;
const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;
const VIRTUAL_PATH = /^(?<base>.*)[\\/]__virtual__[\\/][^\\/]+[\\/](?<stepsUp>\d+)(?<rest>[\\/].*|$)/;
const FILE_READERS = ["copyFile", "createReadStream", "open", "openAsBlob", "readFile"];
const FILE_CHECKERS = ["access", "exists", "lstat", "readlink", "stat"];

// Processes that only transform code or run the tests, unless a test starts them.
const TOOLS_OWN = /[\\/](@esbuild|esbuild|jest-worker)[\\/]/;

// A test's sandbox may load this script again.
const SINGLETON = Symbol.for("winnow.probe");

// Tests replace these.
const { openSync, writeSync } = fs;
const realPath = fs.realpathSync.native;
const { isAbsolute, relative, resolve } = path;
const { stringify } = JSON;
const currentFolder = process.cwd.bind(process);

class Probe {
  #root = rootOfRun();
  #log = openSync(path.join(FOLDER, `${process.pid}-${threads.threadId}.jsonl`), "a");
  #written = new Set();
  #realFolders = new Map();

  // Who is using files now: a test file's full path, null for all of them, or undefined if it does not matter.
  user;

  // Says which paths do not matter.
  ignores = () => false;

  // Says which paths are being read or listed for all test files, whoever the user is.
  isForAll = () => false;

  constructor() {
    for (const name of FILE_CHECKERS) {
      this.#watchFs(name, (file) => this.note("file", file));
    }

    for (const name of FILE_READERS) {
      this.#watchFs(name, (file) => this.#noteRead("file", file));
    }

    for (const name of ["opendir", "readdir"]) {
      this.#watchFs(name, (folder, options) => this.#noteRead(options?.recursive ? "tree" : "folder", folder));
    }

    this.#watchFs("cp", (source) => this.note("tree", source));
    this.#watchFs("glob", (_, options) => this.note("tree", options?.cwd ?? "."));
    watch(childProcess.ChildProcess.prototype, "spawn", (options) => this.#noteProcess(options?.args));
    for (const name of ["execFileSync", "execSync", "spawnSync"]) {
      watch(childProcess, name, (command) => this.#noteProcess(command));
    }

    watch(threads, "Worker", (script) => this.#noteProcess(script));
    watchOutcome(Module, "_resolveFilename", (found, name, parent) => {
      this.noteImport(found, name, path.dirname(parent.filename));
    });
    Module.syncBuiltinESMExports();
  }

  // Has a test file count as mapped, and as the user of what follows.
  begin(testFile) {
    this.user = testFile;
    this.note("test", testFile);
  }

  note(kind, target, user = this.user) {
    const file = user === undefined ? undefined : this.#unlinked(pathOf(target));
    if (file !== undefined && !INSTALLED.test(file) && !file.startsWith(__dirname) && !this.ignores(file, kind)) {
      this.say(kind, relative(this.#root, file) || ".", user);
    }
  }

  // An import relies on the file that it found, even if it never loads that. One that found none may find one later.
  noteImport(found, name, folder, user = this.user) {
    if (found && isAbsolute(found)) {
      this.note("file", found, user);
    } else if (!found && (name.startsWith(".") || isAbsolute(name))) {
      this.note("missing", resolve(folder, name), user);
    }
  }

  say(kind, text, user = this.user) {
    const id = user === null ? null : relative(this.#root, user).replaceAll(path.sep, "/");
    const line = `${stringify([id, kind, Buffer.from(text).toString()])}\n`;
    if (!this.#written.has(line)) {
      writeSync(this.#log, line);
      this.#written.add(line);
    }
  }

  // Has the current user rely on all that this process has logged of test files.
  inherit() {
    for (const [id, kind, text] of [...this.#written].map((line) => JSON.parse(line))) {
      if (id !== null && kind !== "test") {
        this.say(kind, text);
      }
    }
  }

  // Modules that Node itself has loaded serve every test.
  noteRequired() {
    Object.keys(require.cache).forEach((file) => this.note("file", file, null));
  }

  #noteRead(kind, target) {
    this.note(kind, target, this.isForAll(pathOf(target)) ? null : this.user);
  }

  #noteProcess(command) {
    const isToolsOwn = this.user === null && TOOLS_OWN.test(String(command));
    if (this.user !== undefined && !isToolsOwn) {
      this.say("process", "");
    }
  }

  // A package of the workspace is linked into node_modules, or with Yarn's Plug'n'Play may have a virtual path.
  #unlinked(file) {
    const virtual = file?.match(VIRTUAL_PATH)?.groups;
    if (virtual) {
      return resolve(virtual.base, "../".repeat(Number(virtual.stepsUp)), `.${virtual.rest}`);
    }

    const folder = file?.match(PACKAGE_FOLDER)?.[0];
    if (folder === undefined) {
      return file;
    }

    if (!this.#realFolders.has(folder)) {
      this.#realFolders.set(folder, attempt(() => realPath(folder)) ?? folder);
    }

    return this.#realFolders.get(folder) + file.slice(folder.length);
  }

  #watchFs(name, listener) {
    watch(fs, name, listener);
    watch(fs, `${name}Sync`, listener);
    watch(fs.promises, name, listener);
  }
}

// The first process starts in the project's folder, which a set-up may leave before it starts workers.
function rootOfRun() {
  const file = path.join(FOLDER, "root");
  if (!fs.existsSync(file)) {
    fs.writeFileSync(file, currentFolder());
  }

  return fs.readFileSync(file, "utf8");
}

// Undefined for a descriptor, or anything else that is no path.
function pathOf(target) {
  const isUrl = target?.protocol === "file:";
  return isUrl || typeof target === "string" || Buffer.isBuffer(target)
    ? resolve(currentFolder(), isUrl ? fileURLToPath(target.href) : target.toString())
    : undefined;
}

// The probe must not fail a test. A watched function itself says what is wrong with its arguments.
function attempt(step) {
  try {
    return step();
  } catch {
    return undefined;
  }
}

// Has `around` make each call. A proxy keeps the function's name, length and properties, which mocks and
// util.promisify read.
function wrap(owner, name, around) {
  if (typeof owner[name] !== "function") {
    return;
  }

  owner[name] = new Proxy(owner[name], {
    apply: (original, self, parameters) => around(() => Reflect.apply(original, self, parameters), parameters),
    construct: (original, parameters, subclass) =>
      around(() => Reflect.construct(original, parameters, subclass), parameters),
  });
}

// Tells the arguments of each call before it is made.
function watch(owner, name, listener) {
  wrap(owner, name, (call, parameters) => {
    attempt(() => listener(...parameters));
    return call();
  });
}

// Tells the result of each call, which is undefined if it failed, and then its arguments.
function watchOutcome(owner, name, listener) {
  wrap(owner, name, (call, parameters) => {
    const tell = (outcome) => attempt(() => listener(outcome, ...parameters));
    let result;
    try {
      result = call();
      return result;
    } finally {
      if (result instanceof Promise) {
        result.then(tell, () => tell(undefined));
      } else {
        tell(result);
      }
    }
  });
}

if (fs.existsSync(FOLDER) && !fs[SINGLETON]) {
  Object.defineProperty(fs, SINGLETON, { value: new Probe() });
}

// The probe is undefined unless the run is mapped.
module.exports = { probe: fs[SINGLETON], watch, watchOutcome, wrap };
