#!/usr/bin/env node
const isPlainGenerate = process.argv[2] === "generate" && !process.argv.some((arg) => arg.startsWith("--strict"));
require(isPlainGenerate ? "./generate.js" : "./commands.js");
