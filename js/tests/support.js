// Sample data and comparisons for the tests.

import assert from "node:assert/strict";

import { MathUtils } from "three";

/** Row by row, the matrices whose hashes the library's tests record. */
const AFFINE_ROWS = [[0.3, -1.7, 0.9, 10.1], [1.1, 0.2, -0.6, -20.3], [0.7, 0.4, -1.3, 0.7], [0, 0, 0, 1]];
const columnsOf = (rows) => rows.flatMap((_, column) => rows.map((row) => row[column]));
export const AFFINE = columnsOf(AFFINE_ROWS);
export const PROJECTIVE = columnsOf([...AFFINE_ROWS.slice(0, 3), [0.01, -0.02, 0.03, 1.5]]);

/** Numbers from -1 to 1. */
export const sample = (length, Type = Float32Array) => Type.from({ length }, () => 2 * MathUtils.seededRandom() - 1);

export function assertNear(found, expected, tolerance = 1e-5) {
  assert.equal(found.length, expected.length);
  const worst = Array.from(found).reduce((most, number, index) => Math.max(most, Math.abs(number - expected[index])), 0);
  assert.ok(worst <= tolerance, `it is off by ${worst}, above ${tolerance}`);
}
