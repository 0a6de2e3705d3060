// Jest loads this as its --filter, before any test, unless winnow-jest.cjs got there first. So the command has set
// NODE_OPTIONS itself, and Jest is started again from here with both.
"use strict";
const { spawnSync } = require("node:child_process");

const hook = JSON.stringify(require.resolve("./winnow-jest.cjs"));
const env = { ...process.env, NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ""} --require ${hook}` };
if (process.env.NODE_OPTIONS?.includes(hook)) {
  throw new Error("winnow cannot follow this version of Jest");
}

const jest = spawnSync(process.execPath, [...process.execArgv, ...process.argv.slice(1)], { env, stdio: "inherit" });
process.exit(jest.status ?? 1);
