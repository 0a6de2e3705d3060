// What the scripts for Jest and Vitest share: their talk with winnow. NodeProcess.cs is the other side.
//
// A process lists its test files, waits for its order in a file, and then prints a line of JSON for each event.
"use strict";
const fs = require("node:fs");
const path = require("node:path");
const { setTimeout: sleep } = require("node:timers/promises");

const MILLISECONDS_PER_SECOND = 1000;
const POLL_MILLISECONDS = 10;

const { mark, orderFile, stopFile } = JSON.parse(process.env.WINNOW_NODE);

// Reporters and tests replace these.
const write = process.stdout.write.bind(process.stdout);
const root = process.cwd();
const now = Date.now;

// Lone surrogates are not valid in JSON.
function wellFormed(_key, value) {
  return typeof value === "string" ? Buffer.from(value).toString() : value;
}

function send(message) {
  write(`${mark}${JSON.stringify(message, wellFormed)}\n`);
}

function idOf(file) {
  return path.relative(root, file).split(path.sep).join("/");
}

// Undefined in the process that lists the tests, until it is given a batch.
function orderSoFar() {
  return fs.existsSync(orderFile) ? JSON.parse(fs.readFileSync(orderFile, "utf8")) : undefined;
}

async function nextOrder() {
  while (!fs.existsSync(orderFile)) {
    if (!fs.existsSync(path.dirname(orderFile))) {
      process.exit(1);
    }

    await sleep(POLL_MILLISECONDS);
  }

  return orderSoFar();
}

// Those of the tool's items that the order asks for, in winnow's order if it says so.
function select(items, fileOf, order) {
  const places = new Map(order.tests.map((id, place) => [id, place]));
  const placeOf = (item) => places.get(idOf(fileOf(item)));
  const chosen = items.filter((item) => order.whole || placeOf(item) !== undefined);
  if (order.ordered) {
    chosen.sort((first, second) => (placeOf(first) ?? places.size) - (placeOf(second) ?? places.size));
  }

  return chosen;
}

// Tells of files as they start and end. With several projects, a file runs once for each that has it. A `run` is
// whatever the tool knows one such run by.
class Progress {
  #order;
  #runsToCome = new Map();
  #began = new Map();
  #unstarted;
  #sawFailure = false;

  // Set once the tool has been told to start no more files.
  stopped = false;

  constructor(order, files) {
    this.#order = order;
    this.#unstarted = files.length;
    for (const id of files.map(idOf)) {
      this.#runsToCome.set(id, (this.#runsToCome.get(id) ?? 0) + 1);
    }
  }

  // Whether there are files that should now be kept from starting.
  get shouldStop() {
    return this.#unstarted > 0 && (fs.existsSync(stopFile) || (this.#order.stopOnFailure && this.#sawFailure));
  }

  get isIdle() {
    return this.#began.size === 0;
  }

  isRunning(run) {
    return this.#began.has(run);
  }

  start(run, file) {
    this.#unstarted -= 1;
    this.#began.set(run, now());
    send({ started: idOf(file) });
  }

  end(run, file, result) {
    const id = idOf(file);
    const began = this.#began.get(run) ?? now();
    const toCome = (this.#runsToCome.get(id) ?? 1) - 1;
    this.#began.delete(run);
    this.#runsToCome.set(id, toCome);
    this.#sawFailure ||= result.outcome === "failed";
    const printed = this.#order.verbose && result.outcome !== "failed" ? result.printed : undefined;
    send({ ended: id, seconds: (now() - began) / MILLISECONDS_PER_SECOND, partial: toCome > 0, ...result, printed });
  }
}

module.exports = { Progress, idOf, nextOrder, orderSoFar, select, send };
