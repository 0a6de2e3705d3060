// Starts the project's Vitest through its Node API, because its command line matches files by substring.
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { Progress, idOf, nextOrder, orderSoFar, select, send } from "./winnow-node.cjs";
import { finishMapping, forEveryTest, startMapping } from "./winnow-vitest-map.mjs";
import { createReporter, explain, isIsolated } from "./winnow-vitest-reporter.mjs";

const CONSOLE_REPORTERS =
  /^(agent|basic|default|dot|github-actions|hanging-process|minimal|tap|tap-flat|tree|verbose)$/;
const USUAL_SEQUENCERS = /^(Base|Random)Sequencer$/;
const OLDEST_VERSION = 3;
const BLOB = "blob.json";

// This script lies outside the project, so Vitest has to be looked up from there.
function importFromProject(name) {
  const requireInProject = createRequire(path.resolve("package.json"));
  return import(pathToFileURL(requireInProject.resolve(name)));
}

// What Vitest's own command does to its options.
function optionsOf({ filter, options: { exclude, ...options } }) {
  if (filter.some((part) => part.includes(":"))) {
    options.includeTaskLocation ??= true;
  }

  if (typeof options.typecheck?.only === "boolean") {
    options.typecheck.enabled ??= true;
  }

  if (orderSoFar()?.serial) {
    options.fileParallelism = false;
  }

  return { ...options, cliExclude: exclude && [exclude].flat(), run: true, watch: false, bail: 0 };
}

function isForConsole(vitest, place) {
  const configured = vitest.config.reporters[place];
  return Array.isArray(configured) && CONSOLE_REPORTERS.test(configured[0]);
}

// Whether Vitest leaves something behind that has to cover the whole run.
function writesReports(vitest) {
  return vitest.config.coverage.enabled || vitest.config.reporters.some((_, place) => !isForConsole(vitest, place));
}

// A project runs its files one at a time because they share something, such as a database.
function isSerial({ config, vitest }) {
  return [config, vitest.config].some((each) => each.fileParallelism === false || each.maxWorkers === 1);
}

function list(vitest, specifications) {
  const { coverage, sequence } = vitest.config;
  const threshold = coverage.enabled && Object.keys(coverage.thresholds ?? {}).length > 0;
  const hasOwnSequencer = !USUAL_SEQUENCERS.test(sequence.sequencer.name);
  const hasStages = new Set(vitest.projects.map((project) => project.config.sequence.groupOrder)).size > 1;
  const unitOf = (specification) => {
    if (hasOwnSequencer) {
      return "vitest";
    }

    // One run of the compiler judges them all.
    if (specification.pool === "typescript") {
      return "type tests";
    }

    const sharesState = hasStages || isSerial(specification.project) || !isIsolated(specification.project);
    return sharesState ? idOf(specification.moduleId) : undefined;
  };
  const listed = specifications.map((each) => ({ id: idOf(each.moduleId), unit: unitOf(each) }));
  const keepsPlace = threshold || hasOwnSequencer || hasStages;
  send({ listed, reports: writesReports(vitest), threshold, keepsPlace, unordered: true });
}

// A part of the suite leaves the project's reports alone. They are written when the parts are merged.
function keepReportsBack(vitest, order) {
  vitest.reporters = vitest.reporters.filter((_, place) => isForConsole(vitest, place));
  const reportsDirectory = path.join(order.results, "coverage");
  Object.assign(vitest.config.coverage, { reporter: [], reportsDirectory, thresholds: undefined });
}

function followOrder(vitest, order) {
  vitest.config.sequence.sequencer = class extends vitest.config.sequence.sequencer {
    async sort(specifications) {
      return select(specifications, (each) => each.moduleId, order);
    }
  };
}

async function run(vitest, filter, specifications, order) {
  const chosen = select(specifications, (each) => each.moduleId, order);
  const progress = new Progress(order, chosen.map((each) => each.moduleId));
  const added = [createReporter(vitest, progress)];
  if (writesReports(vitest)) {
    const Blob = await blobReporter();
    added.push(new Blob({ outputFile: path.join(order.results, BLOB) }));
  }

  if (!order.whole) {
    keepReportsBack(vitest, order);
  }

  if (order.ordered) {
    followOrder(vitest, order);
  }

  vitest.reporters.unshift(...added);
  vitest.specifications.getRelevantTestSpecifications = async () => chosen;
  startMapping(vitest, chosen);
  await vitest.start(filter);
  finishMapping(vitest);
  return progress.stopped;
}

// It moved in Vitest 4.1.
async function blobReporter() {
  const reporters = api.ReportersMap ?? (await importFromProject("vitest/reporters")).ReportersMap;
  return reporters.blob;
}

// A blob is a table of values that refer to each other by their places. Its first holds the version, files and errors.
function withLastResultsOnly(start) {
  const table = JSON.parse(readFileSync(path.join(start.results, BLOB), "utf8"));
  const [, files, errors] = table[0];
  const last = new Set(start.tests);
  table[files] = table[files].filter((file) => last.has(idOf(table[table[file].filepath])));

  // Winnow has told of them already.
  table[errors] = [];
  return JSON.stringify(table);
}

async function merge(vitest, order) {
  const Blob = await blobReporter();
  for (const [place, start] of order.merge.entries()) {
    writeFileSync(path.join(order.results, `${place}.json`), withLastResultsOnly(start));
  }

  if (!order.judge) {
    vitest.config.coverage.thresholds = undefined;
  }

  vitest.reporters = vitest.reporters.filter((each, place) => !isForConsole(vitest, place) && !(each instanceof Blob));
  await vitest.mergeReports(order.results);
}

async function obey(vitest, filter) {
  if (vitest.config.shard) {
    send({ fault: "its --shard would leave out listed tests; use winnow's own --shard" });
    return;
  }

  const specifications = await vitest.getRelevantTestSpecifications(filter);
  list(vitest, specifications);
  const order = await nextOrder();
  const stopped = await (order.merge ? merge(vitest, order) : run(vitest, filter, specifications, order));
  send({ finished: true, stopped });
}

delete process.env.WINNOW_NODE;
process.env.VITEST = "true";
process.env.TEST = "true";
process.env.NODE_ENV ??= "test";
const api = await importFromProject("vitest/node");
if (!(Number.parseInt(api.version) >= OLDEST_VERSION)) {
  console.error(`winnow needs Vitest ${OLDEST_VERSION} or later`);
  process.exit(1);
}

const parsed = api.parseCLI(["vitest", "run", ...process.argv.slice(2)]);
const vitest = await forEveryTest(() => api.createVitest("test", optionsOf(parsed)));
try {
  await obey(vitest, parsed.filter);
} catch (error) {
  process.exitCode = 1;
  send({ fault: "there was an error outside the tests", output: explain([error]) });
} finally {
  await vitest.exit();
}
