// Baking a matrix into a geometry.

import { BufferAttribute } from "three";

import { allocate, begin, putDoubles, putSingles, run, take, takeSingles } from "../arena.js";
import { numbers, onlyKeys, typeOf } from "../checks.js";
import { putOneMatrix } from "../records.js";
import { putReversed } from "../winding.js";
import { updateBounds } from "./bounds.js";
import { compute, movesOf, store } from "./moves.js";

/** @import { BufferGeometry, Matrix4 } from "three" */
/** @import { Place } from "../arena.js" */
/** @import { Indices } from "../winding.js" */
/** @import { Attribute } from "./attributes.js" */

const NO_NORMALS = new Float32Array();

/**
 * Turns the triangles over, in new indices, because other geometries may share the old ones. It is the last step that can fail.
 * @param {BufferGeometry} geometry
 */
function turnOver(geometry) {
  const { index, drawRange } = geometry;
  const count = (index ?? geometry.attributes.position)?.count ?? 0;
  // If neither all corners nor those that are drawn come in threes, they are no triangles.
  if (count < 3 || (count % 3 !== 0 && drawRange.count % 3 !== 0)) return;
  const turned = index?.clone() ?? new BufferAttribute(new Uint32Array(count - (count % 3)), 1);
  const triangles = /** @type {Indices} */ (turned.array).subarray(0, count - (count % 3));
  const place = index ? putReversed(triangles) : allocate(triangles.byteLength);
  if (!index) run("reversed_winding_of_vertices", triangles.length, place);
  take(place, triangles);
  turned.version = (index?.version ?? 0) + 1;
  geometry.setIndex(turned);
}

/**
 * @param {Matrix4} matrix
 * @returns {boolean} Whether it makes an axis, or all lengths on average, less than half as long.
 */
function shrinks(matrix) {
  const lengths = [0, 4, 8].map((start) => Math.hypot(...matrix.elements.slice(start, start + 3)));
  return Math.min(...lengths, Math.cbrt(Math.abs(matrix.determinant()))) < 0.5;
}

/**
 * @param {Attribute | undefined} attribute
 * @returns {boolean}
 */
function isPacked(attribute) {
  return attribute instanceof BufferAttribute && attribute.array instanceof Float32Array && attribute.itemSize === 3 && attribute.array.length === 3 * attribute.count;
}

/**
 * @param {BufferGeometry} geometry
 * @returns {boolean} Whether it has only packed floats for its positions and perhaps its normals, as most have.
 */
function isPlain({ attributes: { position, normal, tangent }, morphAttributes }) {
  const hasTargets = morphAttributes.position !== undefined || morphAttributes.normal !== undefined;
  return !hasTargets && !tangent && isPacked(position) && (!normal || (isPacked(normal) && normal.array !== position.array));
}

/**
 * @param {BufferGeometry} geometry
 * @param {Place} columns
 * @param {boolean} hasTriangles
 */
function movePlain(geometry, columns, hasTriangles) {
  const { position, normal } = geometry.attributes;
  const positions = /** @type {Float32Array} */ (position.array);
  const normals = normal ? /** @type {Float32Array} */ (normal.array) : NO_NORMALS;
  const movedPositions = putSingles(positions);
  const movedNormals = putSingles(normals);
  const mirrors = run("transform_packed", columns, movedPositions, position.count, movedNormals, normal ? normal.count : 0) === 1;
  if (mirrors && hasTriangles) turnOver(geometry);
  takeSingles(movedPositions, positions);
  takeSingles(movedNormals, normals);
  position.needsUpdate = true;
  if (normal) normal.needsUpdate = true;
}

/**
 * @param {BufferGeometry} geometry
 * @param {Place} columns
 * @param {boolean} hasTriangles
 * @param {boolean} losesDetail
 */
function moveAny(geometry, columns, hasTriangles, losesDetail) {
  const matrix = putOneMatrix(columns);
  const moves = movesOf(geometry);
  compute(matrix, moves, losesDetail);
  if (hasTriangles && run("mirrors", matrix) === 1) turnOver(geometry);
  store(moves);
}

/**
 * Does what `geometry.applyMatrix4(matrix)` does, and is also right for tangents, morph targets, mirrors and packed normals.
 *
 * A mirror turns the triangles over, and gives indices to a geometry that has none. An attribute whose results do not fit
 * its integers or halves is replaced by one of floats. After an error the geometry is as it was.
 * @template {BufferGeometry} Geometry
 * @param {Geometry} geometry
 * @param {Matrix4} matrix
 * @param {{ triangles?: boolean }} [options] Pass `triangles: false` for lines or points, whose order a mirror must keep.
 * @returns {Geometry}
 */
export function transformGeometry(geometry, matrix, options) {
  if (!geometry?.isBufferGeometry) throw new TypeError(`geometry must be a BufferGeometry, not ${typeOf(geometry)}`);
  if (options !== undefined) onlyKeys(options, "options", ["triangles"]);
  const elements = numbers(matrix?.elements, "matrix.elements", 16);
  const hasTriangles = options?.triangles !== false;
  begin();
  if (isPlain(geometry)) movePlain(geometry, putDoubles(elements), hasTriangles);
  else moveAny(geometry, putDoubles(elements), hasTriangles, shrinks(matrix));
  updateBounds(geometry);
  // Without this, three.js would save a box or a sphere by its parameters, and lose the transform.
  /** @type {{ _transformed?: boolean }} */ (geometry)._transformed = true;
  return geometry;
}
