// Times the functions of `affinery/three` beside three.js's own, as a table for the manual. With --once it only checks the results.

import assert from "node:assert/strict";
import console from "node:console";
import process from "node:process";

import { computeBoundingBox, posedPositions, transformGeometry } from "affinery/three";
import { BoxGeometry, Matrix4, SphereGeometry, Vector3 } from "three";

import { makeCharacter } from "./example/characters.js";

const ONCE = process.argv.includes("--once");
const ROUNDS = ONCE ? 1 : 15;
const VERTICES_PER_ROUND = ONCE ? 1 : 300_000;

function assertNear(ours, theirs) {
  assert.ok(ours.length === theirs.length && ours.every((number, index) => Math.abs(number - theirs[index]) < 1e-5));
}

function geometryJob(name, make) {
  const matrix = new Matrix4().makeRotationAxis(new Vector3(0.6, 0, 0.8), 0.3).setPosition(0.08, 0, -0.06);
  const [ours, theirs] = [transformGeometry(make(), matrix), make().applyMatrix4(matrix)];
  ["position", "normal"].forEach((key) => assertNear(ours.attributes[key].array, theirs.attributes[key].array));
  return [name, ours.attributes.position.count, () => transformGeometry(ours, matrix), () => theirs.applyMatrix4(matrix)];
}

function characterJobs(name, options) {
  const { root, meshes, pose } = makeCharacter(options);
  root.position.set(3, 0, 4);
  pose(1);
  const [count, point] = [meshes[0].geometry.attributes.position.count, new Vector3()];
  const out = new Float32Array(3 * count);
  const theirPositions = (mesh) => {
    for (let vertex = 0; vertex < count; vertex++) mesh.getVertexPosition(vertex, point).toArray(out, 3 * vertex);
    return out;
  };
  const corners = ({ min, max }) => [...min, ...max];
  for (const mesh of meshes) {
    assertNear(posedPositions(mesh), theirPositions(mesh));
    const ours = corners(computeBoundingBox(mesh));
    mesh.computeBoundingBox();
    assertNear(ours, corners(mesh.boundingBox));
  }
  const all = (work) => () => meshes.forEach((mesh) => work(mesh));
  return [
    [`\`computeBoundingBox\`, ${name}`, count * meshes.length, all(computeBoundingBox), all((mesh) => mesh.computeBoundingBox())],
    [`\`posedPositions\`, ${name}`, count * meshes.length, all((mesh) => posedPositions(mesh, out)), all(theirPositions)],
  ];
}

function withBounds(geometry) {
  geometry.computeBoundingBox();
  geometry.computeBoundingSphere();
  return geometry;
}

const jobs = [
  geometryJob("`transformGeometry`", () => new SphereGeometry(1, 199, 159)),
  geometryJob("the same, with a box and a sphere to update", () => withBounds(new SphereGeometry(1, 199, 159))),
  geometryJob("`transformGeometry` of a cube", () => new BoxGeometry()),
  ...characterJobs("one mesh", { vertices: 10_000 }),
  ...characterJobs("8 meshes with 8 targets", { vertices: 500, parts: 8, targets: 8 }),
];

console.log("| job | vertices | Affinery | three.js |\n|---|--:|--:|--:|");
for (const [name, count, ...sides] of jobs) {
  const [calls, best] = [Math.ceil(VERTICES_PER_ROUND / count), [Infinity, Infinity]];
  for (let round = 0; round < ROUNDS; round++) {
    sides.forEach((work, side) => {
      const start = performance.now();
      for (let call = 0; call < calls; call++) work();
      best[side] = Math.min(best[side], ((performance.now() - start) * 1e6) / calls / count);
    });
  }
  console.log(`| ${name} | ${count.toLocaleString("en")} | ${best[0].toFixed(1)} | ${best[1].toFixed(1)} (${(best[1] / best[0]).toFixed(1)}×) |`);
}
