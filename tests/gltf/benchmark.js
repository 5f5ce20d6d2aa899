// Times the command at $AFFINERY on large GLBs, beside `cp` and glTF-Transform, as a table for the manual.
// With --once the files are small. With --peer INPUT OUTPUT this is the run of glTF-Transform.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import console from "node:console";
import { mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";

import { Builder, FLOAT, INDICES, UNSIGNED_INT, VERTICES } from "./builder.js";

const ONCE = process.argv.includes("--once");
/** Centimetres and z up, with a mirror, so that every attribute and every triangle changes. Column by column. */
const MATRIX = [-0.01, 0, 0, 0, 0, 0, -0.01, 0, 0, 0.01, 0, 0, 0, 0, 0, 1];

/** It bakes the matrix into the vertices, which is all that these files need. */
async function peer(input, output) {
  const [{ NodeIO }, { transformMesh }] = await Promise.all([import("@gltf-transform/core"), import("@gltf-transform/functions")]);
  const io = new NodeIO();
  const document = await io.read(input);
  document.getRoot().listMeshes().forEach((mesh) => transformMesh(mesh, MATRIX));
  await io.write(output, document);
}

/** A strip of `count` vertices of 48 bytes, with two triangles for each. */
function addMesh(b, count, isInterleaved) {
  const widths = { POSITION: 3, NORMAL: 3, TANGENT: 4, TEXCOORD_0: 2 };
  const floats = (length) => Buffer.from(new Float32Array(length).map((_, index) => Math.sin(index)).buffer);
  const shared = isInterleaved ? b.view(floats(12 * count), { target: VERTICES, byteStride: 48 }) : undefined;
  const attributes = {};
  let offset = 0;
  for (const [name, width] of Object.entries(widths)) {
    const place = isInterleaved ? { bufferView: shared, byteOffset: offset } : { bufferView: b.view(floats(width * count), { target: VERTICES }) };
    const box = name === "POSITION" ? { min: [-1, -1, -1], max: [1, 1, 1] } : {};
    attributes[name] = b.add("accessors", { ...place, componentType: FLOAT, count, type: `VEC${width}`, ...box });
    offset += 4 * width;
  }
  const corners = new Uint32Array(6 * count).map((_, index) => (Math.floor(index / 6) + (index % 3)) % count);
  const bufferView = b.view(Buffer.from(corners.buffer), { target: INDICES });
  const indices = b.add("accessors", { bufferView, componentType: UNSIGNED_INT, count: corners.length, type: "SCALAR" });
  return b.add("meshes", { primitives: [{ attributes, indices }] });
}

function meshes(b, isInterleaved) {
  const nodes = Array.from({ length: 20 }, () => b.add("nodes", { mesh: addMesh(b, ONCE ? 100 : 139_000, isInterleaved) }));
  b.add("scenes", { nodes });
}

/** A tree in which each node has four children, a pose of its own and the same small mesh. */
function tree(b, count) {
  const mesh = addMesh(b, 24, false);
  for (let node = 0; node < count; node++) {
    const children = [1, 2, 3, 4].map((child) => 4 * node + child).filter((child) => child < count);
    const rotation = [0, Math.sin(node), 0, Math.cos(node)];
    b.add("nodes", { mesh, translation: [node % 7, 0.5, 1], rotation, children: children.length ? children : undefined });
  }
  b.add("scenes", { nodes: [0] });
}

/** The least seconds and the most MiB of each command, over runs that take turns. */
function measure(commands, output) {
  const best = commands.map(() => ({ seconds: Infinity, mebibytes: 0 }));
  for (let round = 0; round < (ONCE ? 1 : 7); round++) {
    for (const [index, command] of commands.entries()) {
      rmSync(output, { force: true });
      // A shell takes the time, because starting a program from this large process would add 10 ms to each.
      const script = 'TIMEFORMAT=%R; time /usr/bin/time -f %M "$@"';
      const { status, stderr } = spawnSync("bash", ["-c", script, "bash", ...command], { encoding: "utf8" });
      assert.equal(status, 0, stderr);
      const [kibibytes, seconds] = stderr.trim().split("\n").slice(-2).map(Number);
      best[index].seconds = Math.min(best[index].seconds, seconds);
      best[index].mebibytes = Math.max(best[index].mebibytes, kibibytes / 1024);
    }
  }
  return best;
}

function main() {
  const folder = mkdtempSync(join(tmpdir(), "affinery-"));
  const [input, output] = [join(folder, "in.glb"), join(folder, "out.glb")];
  const files = [
    ["20 meshes", (b) => meshes(b, false), true],
    ["20 meshes, interleaved", (b) => meshes(b, true), true],
    ...(ONCE ? [10] : [10_000, 30_000, 100_000]).map((count) => [`${count.toLocaleString("en")} nodes`, (b) => tree(b, count), false]),
  ];
  console.log("| GLB | MB | `cp` | Affinery | its memory | glTF-Transform | its memory |\n|---|--:|--:|--:|--:|--:|--:|");
  for (const [name, make, hasPeer] of files) {
    const builder = new Builder();
    make(builder);
    writeFileSync(input, builder.files("glb")["in.glb"]);
    const commands = [
      ["cp", "--reflink=never", input, output],
      [process.env.AFFINERY, "apply", input, output, "--quiet", "--row-vector-matrix", MATRIX.join()],
      ...(hasPeer ? [[process.execPath, process.argv[1], "--peer", input, output]] : []),
    ];
    const [copy, ...others] = measure(commands, output);
    const time = ({ seconds }) => `${seconds.toFixed(3)} s`;
    const cells = others.flatMap((it) => [time(it) + (hasPeer ? ` (${(it.seconds / copy.seconds).toFixed(1)}×)` : ""), `${it.mebibytes.toFixed(0)} MiB`]);
    console.log(`| ${[name, (statSync(input).size / 1e6).toFixed(0), time(copy), ...cells, ...(hasPeer ? [] : ["", ""])].join(" | ")} |`);
  }
  rmSync(folder, { recursive: true });
}

if (process.argv[2] === "--peer") await peer(process.argv[3], process.argv[4]);
else main();
