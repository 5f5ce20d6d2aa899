// Baking a matrix into a geometry.

import { BufferAttribute } from "three";

import { allocate, begin, putDoubles, putSingles, run, take, takeSingles } from "../arena.js";
import { numbers, onlyKeys, typeOf } from "../checks.js";
import { boundsOf } from "../matrices.js";
import { IDENTITY, putOneMatrix, putSource } from "../records.js";
import { putReversed } from "../winding.js";
import { layoutOf } from "./attributes.js";
import { compute, movesOf, store } from "./moves.js";

/** @import { BufferGeometry, Matrix4 } from "three" */
/** @import { Place } from "../arena.js" */
/** @import { Indices } from "../winding.js" */
/** @import { Attribute } from "./attributes.js" */

const NO_NORMALS = new Float32Array();

/**
 * Turns the triangles over. It is the last step that can fail. A count that is no multiple of 3 shows that there are no triangles.
 * @param {BufferGeometry} geometry
 */
function turnOver(geometry) {
  const { index } = geometry;
  const count = (index ?? geometry.attributes.position)?.count ?? 0;
  if (count === 0 || count % 3 !== 0) return;
  if (index) {
    take(putReversed(/** @type {Indices} */ (index.array)), index.array);
    index.needsUpdate = true;
    return;
  }
  const indices = new Uint32Array(count);
  const place = allocate(indices.byteLength);
  run("reversed_winding_of_vertices", count, place);
  take(place, indices);
  geometry.setIndex(new BufferAttribute(indices, 1));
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
 */
function moveAny(geometry, columns, hasTriangles) {
  const matrix = putOneMatrix(columns);
  const moves = movesOf(geometry);
  compute(matrix, moves);
  if (hasTriangles && run("mirrors", matrix) === 1) turnOver(geometry);
  store(moves);
}

/** @param {BufferGeometry} geometry */
function updateBounds(geometry) {
  const { boundingBox, attributes, morphAttributes } = geometry;
  if (boundingBox && attributes.position?.array instanceof Float32Array && !morphAttributes.position) {
    begin();
    const identity = putOneMatrix(putDoubles(IDENTITY));
    const bounds = boundsOf(identity, putSource(layoutOf(attributes.position, 3, "position")));
    boundingBox.makeEmpty();
    if (bounds) boundingBox.min.fromArray(bounds.min);
    if (bounds) boundingBox.max.fromArray(bounds.max);
  } else if (boundingBox) {
    geometry.computeBoundingBox();
  }
  if (geometry.boundingSphere) geometry.computeBoundingSphere();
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
  (isPlain(geometry) ? movePlain : moveAny)(geometry, putDoubles(elements), hasTriangles);
  updateBounds(geometry);
  // Without this, three.js would save a box or a sphere by its parameters, and lose the transform.
  /** @type {{ _transformed?: boolean }} */ (geometry)._transformed = true;
  return geometry;
}
