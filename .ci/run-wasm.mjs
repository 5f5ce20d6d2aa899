// Runs a Rust test program in Node: run-wasm.mjs PROGRAM.wasm
// A failure is a trap, and its stack names the test.
import console from "node:console";
import process from "node:process";
import assert from "node:assert";
import { readFileSync } from "node:fs";

Error.stackTraceLimit = 30;
let hasEnded = false;
const imports = { node: { report_the_end: () => (hasEnded = true) } };
const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]), imports);
assert.equal(instance.exports.main(0, 0), 0);
assert(hasEnded, "the last test did not run");
console.log("all tests passed in Node", process.version);
