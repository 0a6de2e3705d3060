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

// Tells of files as they start and end, and stops the tool between them. With several projects, a file runs once for
// each that has it. The tool's own object for such a run is its `run`.
class Progress {
  #order;
  #halt;
  #runsToCome = new Map();
  #began = new Map();
  #lost = 0;
  #sawFailure = false;
  #stopping = false;
  #release;
  #halted = new Promise((resolve) => (this.#release = resolve));

  // True once files have been turned away.
  stopped = false;

  // `halt` tells the tool to run nothing more.
  constructor(order, files, halt) {
    this.#order = order;
    this.#halt = halt;
    for (const id of files.map(idOf)) {
      this.#runsToCome.set(id, (this.#runsToCome.get(id) ?? 0) + 1);
    }
  }

  isRunning(run) {
    return this.#began.has(run);
  }

  // Whether the file may run. Halting either tool cuts off the files that are running, so a refusal waits for them.
  async admit(run, file) {
    const id = idOf(file);
    this.#stopping ||= fs.existsSync(stopFile) || (this.#order.stopOnFailure && this.#sawFailure);
    if (this.#stopping) {
      this.#haltIfIdle();
      await this.#halted;
      return false;
    }

    this.#began.set(run, now());
    send({ started: id });
    return true;
  }

  end(run, file, result) {
    const id = idOf(file);
    const began = this.#began.get(run) ?? now();
    const toCome = (this.#runsToCome.get(id) ?? 1) - 1;
    this.#began.delete(run);
    this.#runsToCome.set(id, toCome);
    this.#sawFailure ||= result.outcome === "failed";
    send({ ended: id, seconds: (now() - began) / MILLISECONDS_PER_SECOND, partial: toCome > 0, ...result });
    this.#haltIfIdle();
  }

  // Says that some running file will never end.
  loseOne() {
    this.#lost += 1;
    this.#haltIfIdle();
  }

  #haltIfIdle() {
    if (!this.#stopping || this.stopped || this.#began.size > this.#lost) {
      return;
    }

    this.stopped = true;
    this.#halt();
    setImmediate(this.#release);
  }
}

module.exports = { Progress, idOf, nextOrder, orderSoFar, select, send };
