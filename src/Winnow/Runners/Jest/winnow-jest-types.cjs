// Follows imports as TypeScript does. ts-jest fails a test for a type error, even from a module that is never loaded.
"use strict";
const { createRequire } = require("node:module");
const path = require("node:path");

const INSTALLED = /[\\/]node_modules[\\/]/;

const importsByFile = new Map();
const optionsByConfig = new Map();
const closures = new Map();

function optionsFor(ts, file) {
  const config = ts.findConfigFile(path.dirname(file), ts.sys.fileExists);
  if (!optionsByConfig.has(config)) {
    const host = { ...ts.sys, readDirectory: () => [], onUnRecoverableConfigFileDiagnostic() {} };
    const read = config && ts.getParsedCommandLineOfConfigFile(config, {}, host)?.options;
    const { Bundler, NodeJs } = ts.ModuleResolutionKind;
    optionsByConfig.set(config, { ...read, allowJs: true, moduleResolution: Bundler ?? NodeJs });
  }

  return optionsByConfig.get(config);
}

function importsOf(file) {
  if (!importsByFile.has(file)) {
    const ts = createRequire(path.resolve("package.json"))("typescript");
    const { importedFiles, referencedFiles } = ts.preProcessFile(ts.sys.readFile(file) ?? "", true, true);
    const resolve = ({ fileName }) => ts.resolveModuleName(fileName, file, optionsFor(ts, file), ts.sys).resolvedModule;
    const imported = importedFiles.map((each) => resolve(each)?.resolvedFileName);
    const referenced = referencedFiles.map((each) => path.resolve(path.dirname(file), each.fileName));
    importsByFile.set(file, [...imported, ...referenced].filter((each) => each && !INSTALLED.test(each)));
  }

  return importsByFile.get(file);
}

// The project's files that a file imports, directly or not.
function typeImports(file) {
  if (!closures.has(file)) {
    const reached = new Set(INSTALLED.test(file) ? [] : [file]);
    for (const each of reached) {
      importsOf(each).forEach((imported) => reached.add(imported));
    }

    closures.set(file, reached);
  }

  return closures.get(file);
}

module.exports = { typeImports };
