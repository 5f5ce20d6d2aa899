// Runs the command at $AFFINERY on each scene under each matrix. Files that are given as arguments replace the scenes.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import process from "node:process";
import { test } from "node:test";

import { MathUtils, Matrix4, Vector3 } from "three";

import { Builder } from "./builder.js";
import { assertNothingNew, assertSameWorld } from "./judge.js";
import { SCENES } from "./scenes.js";

const scale = (x, y, z) => new Matrix4().makeScale(x, y, z);
const turn = () => new Matrix4().makeRotationAxis(new Vector3(1, 2, 3).normalize(), 0.7);
const shear = () => new Matrix4().makeShear(0.4, 0, -0.3, 0.2, 0, 0.5);
const zUp = () => new Matrix4().set(1, 0, 0, 0, 0, 0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1);
const shifted = (matrix) => matrix.setPosition(3, -2, 1);

const MATRICES = {
  "a translation": { matrix: shifted(new Matrix4()), keepsAngles: true, keepsAxes: true, onlyShifts: true },
  "centimetres and z up": { matrix: zUp().multiply(scale(0.01, 0.01, 0.01)), keepsAngles: true, keepsAxes: true },
  "a mirror along y": { matrix: shifted(scale(1, -1, 1)), keepsAngles: true, keepsAxes: true },
  "a mirrored similarity": { matrix: shifted(turn().multiply(scale(-2, 2, 2))), keepsAngles: true },
  "a stretch along exchanged axes": { matrix: shifted(zUp().multiply(scale(2, 3, 0.5))), keepsAxes: true },
  "a shear": { matrix: shear() },
  "a mirrored shear": { matrix: shifted(shear().multiply(scale(3, 3, -3))) },
};

const TOLERATED = {
  // A sparse accessor that must become dense leaves its two buffer views without a user.
  "sparse positions, with and without a base": ["UNUSED_OBJECT"],
  // The validator does not know instancing, so it takes each accessor that only instances use for unused.
  "instances that share an accessor with an animation, on a node with a light": ["UNUSED_OBJECT"],
};

function affinery(...args) {
  const { status, stdout, stderr } = spawnSync(process.env.AFFINERY, args, { encoding: "utf8" });
  assert.equal(status, 0, stderr);
  return { stdout, stderr };
}

function temporaryFolder(context) {
  const folder = mkdtempSync(join(tmpdir(), "affinery-"));
  context.after(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Transforms `input`, judges the output and the bounds that `info` gives for it, and returns the warnings. */
async function check(input, folder, matrix, tolerated) {
  const output = join(folder, `out${extname(input)}`);
  const { stderr } = affinery("apply", input, output, "--quiet", "--matrix", matrix.matrix.clone().transpose().toArray().join());
  const { box, tolerance } = await assertSameWorld(input, output, matrix);
  await assertNothingNew(input, output, tolerated);
  const { bounds } = JSON.parse(affinery("info", "--json", output).stdout);
  for (const corner of ["min", "max"]) {
    assert.ok(box[corner].distanceTo(new Vector3(...bounds[corner])) <= tolerance, `${corner} is ${bounds[corner]}, not ${box[corner].toArray()}`);
  }
  return stderr;
}

function write(make, folder, form) {
  MathUtils.seededRandom(7);
  const builder = new Builder();
  const bakes = make(builder);
  const files = Object.entries(builder.files(form));
  files.forEach(([name, bytes]) => writeFileSync(join(folder, name), bytes));
  return { input: join(folder, files[0][0]), bakes };
}

const FORMS = ["glb", "embedded", "external"];
const given = process.argv.slice(2);

for (const [index, [how, matrix]] of Object.entries(MATRICES).entries()) {
  for (const input of given) {
    test(`${input}, under ${how}`, async (context) => context.diagnostic(await check(input, temporaryFolder(context), matrix)));
  }
  for (const [what, make] of Object.entries(given.length ? {} : SCENES)) {
    test(`${what}, under ${how}`, async (context) => {
      const folder = temporaryFolder(context);
      const { input, bakes } = write(make, folder, FORMS[index % FORMS.length]);
      const warnings = await check(input, folder, matrix, TOLERATED[what]);
      assert.equal(/new root node/.test(warnings), !bakes(matrix), warnings);
    });
  }
}

for (const [what, make] of Object.entries(given.length ? {} : SCENES)) {
  test(`${what}, under no steps, keeps its bytes`, (context) => {
    const folder = temporaryFolder(context);
    for (const form of FORMS) {
      const { input } = write(make, folder, form);
      affinery("apply", input, join(folder, "copy"));
      assert.deepEqual(readFileSync(join(folder, "copy")), readFileSync(input));
    }
  });
}

test("the oracle notices a scene that has not moved", async (context) => {
  const { input } = write(SCENES["instances"], temporaryFolder(context), "glb");
  await assert.rejects(assertSameWorld(input, input, MATRICES["a shear"]), /points are off/);
});
