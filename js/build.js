// Compiles the WebAssembly module with the cargo on the path, and writes it to `dist/binary.js` as text.
// A module of JavaScript needs no loader, so it works in Node, browsers, workers and bundlers alike.

import { execFileSync } from "node:child_process";
import console from "node:console";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath, URL } from "node:url";

const TARGET = "wasm32-unknown-unknown";
const project = fileURLToPath(new URL("..", import.meta.url));

/**
 * @param {string} advice
 * @returns {never}
 */
function giveUp(advice) {
  console.error(`affinery cannot be built from its source: ${advice}\nThe tarball that \`npm pack\` makes needs no Rust.`);
  process.exit(1);
}

/** @returns {string} The folder of Rust's standard library for WebAssembly, which need not exist. */
function standardLibrary() {
  try {
    return execFileSync(process.env.RUSTC ?? "rustc", ["--print", "target-libdir", "--target", TARGET], { encoding: "utf8" }).trim();
  } catch {
    return giveUp(`there is no Rust on the path. Install Rust 1.90 or later, and run \`rustup target add ${TARGET}\`.`);
  }
}

const library = standardLibrary();
if (!existsSync(library)) giveUp(`this Rust has no WebAssembly target. Run \`rustup target add ${TARGET}\`.`);

// The messages of panics would otherwise hold the paths of the machine that built the module.
const folders = [project, process.env.CARGO_HOME ?? join(homedir(), ".cargo"), resolve(library, "../../../..")];
const flags = [
  "-Ctarget-feature=+simd128",
  "--cfg=affinery_small",
  "-Cllvm-args=-enable-noalias-to-md-conversion=false", // It compiles sooner; docs/architecture.md says why.
  ...folders.map((folder) => `--remap-path-prefix=${folder}=`),
];
const targetFolder = process.env.CARGO_TARGET_DIR ?? join(project, "target");
execFileSync(
  "cargo",
  ["build", "--quiet", "--locked", "--package", "affinery-wasm", "--profile", "wasm", "--target", TARGET, "--target-dir", targetFolder],
  { stdio: "inherit", env: { ...process.env, CARGO_ENCODED_RUSTFLAGS: flags.join("\x1f") } },
);
const binary = readFileSync(join(targetFolder, TARGET, "wasm", "affinery_wasm.wasm"));
mkdirSync(join(project, "js/dist"), { recursive: true });
writeFileSync(join(project, "js/dist/binary.js"), `/** @type {string} */\nexport const BASE64 = "${binary.toString("base64")}";\n`);
