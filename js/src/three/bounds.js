// The boxes and spheres of three.js.

import { allocate, begin, putDoubles, putRecord, run, takeDoubles } from "../arena.js";
import { boundsOf } from "../matrices.js";
import { IDENTITY, putOneMatrix, putRows } from "../records.js";
import { layoutOf } from "./attributes.js";

/** @import { Box3, BufferGeometry } from "three" */
/** @import { Bounds } from "../matrices.js" */

/**
 * @param {Box3} box
 * @param {Bounds | null} bounds
 * @returns {Box3}
 */
export function setBox(box, bounds) {
  if (!bounds) return box.makeEmpty();
  box.min.fromArray(bounds.min);
  box.max.fromArray(bounds.max);
  return box;
}

/**
 * Updates the box and the sphere of a geometry, if it has them. It begins a call.
 * @param {BufferGeometry} geometry
 */
export function updateBounds(geometry) {
  const { boundingBox, boundingSphere, attributes, morphAttributes } = geometry;
  if (!boundingBox && !boundingSphere) return;
  if (!(attributes.position?.array instanceof Float32Array) || morphAttributes.position) {
    if (boundingBox) geometry.computeBoundingBox();
    if (boundingSphere) geometry.computeBoundingSphere();
    return;
  }
  begin();
  const points = putRows(layoutOf(attributes.position, 3, "position"));
  const bounds = boundsOf(putOneMatrix(putDoubles(IDENTITY)), putRecord(points, 0));
  if (boundingBox) setBox(boundingBox, bounds);
  if (boundingSphere) {
    const sphere = allocate(4 * 8);
    // Without a point, three.js has a sphere of no size at the origin.
    run("bounding_sphere", points, putDoubles(bounds ? [...bounds.min, ...bounds.max] : Array(6).fill(0)), sphere);
    const [x, y, z, radius] = takeDoubles(sphere, 4);
    boundingSphere.center.set(x, y, z);
    boundingSphere.radius = radius;
  }
}
