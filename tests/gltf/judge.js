// The two oracles: three.js must show the old world moved, and the Khronos validator must find nothing new.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import validator from "gltf-validator";
import { Box3, Matrix3, Vector3 } from "three";

import { resource, snapshots } from "./world.js";

/** As a share of the scene's size. Floats give 1e-7 for each node on the way, and an exporter's noise in scales more. */
const POINTS_WITHIN = 2e-5;
/** A normal in 16 bits is rounded by 3e-5, and a stretch then magnifies that. */
const DIRECTIONS_WITHIN = 5e-4;
/** One in 8 bits is rounded by half a step of 1/127 along each axis. */
const BYTES_WITHIN = Math.sqrt(3) / 254 + 1e-4;

function assertNear(found, expected, tolerance, what) {
  assert.equal(found.length, expected.length, what);
  const worst = found.reduce((most, it, index) => Math.max(most, it.distanceTo(expected[index])), 0);
  assert.ok(worst <= tolerance, `${what} are off by ${worst}, above ${tolerance}`);
}

/** The triangles that have an area, each counter-clockwise and from its lowest corner, in a fixed order. */
function faces({ corners, hasFaces }, isClockwise) {
  if (!hasFaces) return corners;
  const triangles = Array.from({ length: corners.length / 3 }, (_, index) => corners.slice(3 * index, 3 * index + 3));
  const text = (triangle) => {
    const first = triangle.indexOf(Math.min(...triangle));
    return (isClockwise ? [0, 2, 1] : [0, 1, 2]).map((step) => triangle[(first + step) % 3]).join();
  };
  return triangles.filter((triangle) => new Set(triangle).size === 3).map(text).sort();
}

/** `matrix` has three.js's `Matrix4`, and says whether it `keepsAngles`. Returns the box around the default scene. */
export async function assertSameWorld(before, after, { matrix, keepsAngles }) {
  const [mirrors, normalMatrix] = [matrix.determinant() < 0, new Matrix3().getNormalMatrix(matrix)];
  const later = snapshots(after);
  let defaultBox;
  for await (const old of snapshots(before)) {
    const { value: now } = await later.next();
    const moved = (thing) => thing.points.map((point) => point.clone().applyMatrix4(matrix));
    const box = new Box3().setFromPoints(old.surfaces.flatMap(moved));
    const tolerance = POINTS_WITHIN * (box.isEmpty() ? 1 : box.getSize(new Vector3()).length()) + 1e-6 * new Vector3().applyMatrix4(matrix).length();
    const [olds, nows] = [old, now].map(({ surfaces, viewpoints }) => [...surfaces, ...viewpoints]);
    assert.equal(nows.length, olds.length);
    for (const [index, was] of olds.entries()) {
      const [is, what] = [nows[index], `${old.name}, object ${index}:`];
      const within = is.hasByteNormals ? BYTES_WITHIN : DIRECTIONS_WITHIN;
      assertNear(is.points, moved(was), tolerance, `${what} points`);
      assertNear(is.directions, was.directions.map((it) => it.transformDirection(matrix)), within, `${what} directions`);
      if (was.lengths) {
        const size = Math.cbrt(Math.abs(matrix.determinant()));
        assert.equal(is.isMirrored, was.isMirrored, what);
        assert.ok(!keepsAngles || was.lengths.every((it, place) => Math.abs(is.lengths[place] - it * size) <= 1e-9 * it * size), `${what} lengths`);
        continue;
      }
      assertNear(is.normals, was.normals.map((it) => it.applyNormalMatrix(normalMatrix)), within, `${what} normals`);
      assert.deepEqual(is.handedness, was.handedness.map((it) => (mirrors ? -it : it)), `${what} handedness`);
      assert.deepEqual(faces(is, is.isClockwise), faces(was, was.isClockwise !== mirrors), `${what} faces`);
    }
    if (old.isDefault) defaultBox = { box, tolerance };
  }
  return defaultBox;
}

/** How often the validator gives each code, for errors, warnings, infos and hints alike. */
export async function findings(path) {
  const externalResourceFunction = async (uri) => new Uint8Array(resource(path, uri));
  const { issues } = await validator.validateBytes(new Uint8Array(readFileSync(path)), { externalResourceFunction, maxIssues: 0 });
  const counts = {};
  issues.messages.forEach(({ code }) => (counts[code] = (counts[code] ?? 0) + 1));
  return counts;
}

export async function assertNothingNew(before, after, tolerated = []) {
  const old = await findings(before);
  const grown = Object.entries(await findings(after)).filter(([code, count]) => count > (old[code] ?? 0));
  assert.deepEqual(grown.filter(([code]) => !tolerated.includes(code)), []);
}
