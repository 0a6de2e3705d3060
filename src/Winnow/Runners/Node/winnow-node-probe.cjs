// Logs the files that this process uses and the processes that it starts, for "winnow run --map". NodeMapping.cs reads
// the log. Each line is a test file's id, or null for all of them; a kind; and a path from the root, or a doubt.
"use strict";
const childProcess = require("node:child_process");
const fs = require("node:fs");
const { syncBuiltinESMExports } = require("node:module");
const path = require("node:path");
const { fileURLToPath } = require("node:url");
const threads = require("node:worker_threads");

const FOLDER = path.join(__dirname, "map");
const INSTALLED = /[\\/](node_modules|\.yarn)([\\/]|$)/;
const FILE_READERS = "access copyFile createReadStream exists lstat open openAsBlob readFile readlink stat".split(" ");

// Processes that only transform code or run the tests.
const TOOLS_OWN = /[\\/](@esbuild|esbuild|jest-worker)[\\/]/;

// A test's sandbox may load this script again.
const SINGLETON = Symbol.for("winnow.probe");

// Tests replace these.
const { openSync, writeSync } = fs;
const { resolve, relative } = path;
const { stringify } = JSON;
const currentFolder = process.cwd.bind(process);

class Probe {
  #root = rootOfRun();
  #log = openSync(path.join(FOLDER, `${process.pid}-${threads.threadId}.jsonl`), "a");
  #written = new Set();

  // Who is using files now: a test file's full path, null for all of them, or undefined if it does not matter.
  user;

  // Says which paths do not matter.
  ignores = () => false;

  constructor() {
    for (const name of FILE_READERS) {
      this.#watchFs(name, (file) => this.note("file", file));
    }

    for (const name of ["opendir", "readdir"]) {
      this.#watchFs(name, (folder, options) => this.note(options?.recursive ? "tree" : "folder", folder));
    }

    this.#watchFs("cp", (source) => this.note("tree", source));
    this.#watchFs("glob", (_, options) => this.note("tree", options?.cwd ?? "."));
    watch(childProcess.ChildProcess.prototype, "spawn", (options) => this.#noteProcess(options?.args));
    for (const name of ["execFileSync", "execSync", "spawnSync"]) {
      watch(childProcess, name, (command) => this.#noteProcess(command));
    }

    watch(threads, "Worker", (script) => this.#noteProcess(script));
    syncBuiltinESMExports();
  }

  // Has a test file count as mapped, and as the user of what follows.
  begin(testFile) {
    this.user = testFile;
    this.note("test", testFile);
  }

  note(kind, target, user = this.user) {
    const file = user === undefined ? undefined : pathOf(target);
    if (file !== undefined && !INSTALLED.test(file) && !file.startsWith(__dirname) && !this.ignores(file)) {
      this.say(kind, relative(this.#root, file) || ".", user);
    }
  }

  say(kind, text, user = this.user) {
    const id = user === null ? null : relative(this.#root, user).replaceAll(path.sep, "/");
    const line = `${stringify([id, kind, Buffer.from(text).toString()])}\n`;
    if (!this.#written.has(line)) {
      this.#written.add(line);
      writeSync(this.#log, line);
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

  #noteProcess(command) {
    if (this.user !== undefined && !TOOLS_OWN.test(String(command))) {
      this.say("process", "");
    }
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

// A proxy keeps the function's name, length and properties, which mocks and util.promisify read.
function watch(owner, name, listener) {
  if (typeof owner[name] !== "function") {
    return;
  }

  const tell = (parameters) => {
    try {
      listener(...parameters);
    } catch {
      // The function itself says what is wrong with its arguments.
    }
  };
  owner[name] = new Proxy(owner[name], {
    apply(original, self, parameters) {
      tell(parameters);
      return Reflect.apply(original, self, parameters);
    },
    construct(original, parameters, subclass) {
      tell(parameters);
      return Reflect.construct(original, parameters, subclass);
    },
  });
}

if (fs.existsSync(FOLDER) && !fs[SINGLETON]) {
  Object.defineProperty(fs, SINGLETON, { value: new Probe() });
}

// The probe is undefined unless the run is mapped.
module.exports = { probe: fs[SINGLETON], watch };
