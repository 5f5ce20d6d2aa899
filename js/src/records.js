// Copies arrays into the arena, with the records that describe them to `js/wasm/src/records.rs` and `morph.rs`.

import { allocate, put, putDoubles, putRecord, take } from "./arena.js";
import { byteLengthOf, FLOAT64, vertexLayout } from "./layouts.js";

/** @import { Place } from "./arena.js" */
/** @import { Layout, Vertices, VertexView } from "./layouts.js" */

export const IDENTITY = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
export const KINDS = { one: 0, skin: 1, normalizedSkin: 2 };
export const STORAGES = { singles: 0, doubles: 1, bytes: 2 };

/** @typedef {{ code: number, components: number }} Meaning */
export const MEANINGS = {
  points: { code: 0, components: 3 },
  directions: { code: 1, components: 3 },
  normals: { code: 2, components: 3 },
  tangents: { code: 3, components: 4 },
};

/** @typedef {{ deltas: Layout, indices?: Layout }} Target */
/** @typedef {{ targets: Target[], weights: ArrayLike<number>, isAbsolute: boolean }} Blend */

/**
 * @param {Place} columns Sixteen doubles.
 * @returns {Place} The record of that one matrix.
 */
export function putOneMatrix(columns) {
  return putRecord(KINDS.one, STORAGES.doubles, columns, 1);
}

/**
 * @param {Layout} layout
 * @param {Place} start Where its first row is in the arena.
 * @returns {Place} A record of vertices or of numbers.
 */
export function putLayout({ count, stride, code, width }, start) {
  return putRecord(start, count, stride, code, width);
}

/**
 * @param {Layout} layout
 * @returns {Place} The record of a copy of its rows.
 */
export function putRows(layout) {
  return putLayout(layout, put(layout.data, layout.start, byteLengthOf(layout)));
}

/**
 * @param {Layout} rest
 * @param {Blend} [blend]
 * @returns {Place} The record of a source. Targets whose weight is zero are not copied.
 */
export function putSource(rest, blend) {
  if (!blend) return putRecord(putRows(rest), 0);
  const { targets, weights, isAbsolute } = blend;
  const places = new Uint32Array(2 * targets.length);
  targets.forEach(({ deltas, indices }, target) => {
    if (weights[target] === 0) return;
    places[2 * target] = putRows(deltas);
    places[2 * target + 1] = indices ? putRows(indices) : 0;
  });
  return putRecord(putRows(rest), put(places), targets.length, putDoubles(weights), Number(isAbsolute));
}

/**
 * Gives `write` the record of a destination, and copies that into `out`, or into new floats as precise as the source.
 * @param {Vertices | undefined} out
 * @param {{ count: number, code: number }} source
 * @param {number} components
 * @param {(destination: Place) => number} write Returns how many vertices did not fit.
 * @returns {Vertices}
 */
export function withDestination(out, { count, code }, components, write) {
  const result = out ?? new (code === FLOAT64 ? Float64Array : Float32Array)(count * components);
  const layout = vertexLayout(result, components, "out");
  const { data, start } = layout;
  const byteLength = byteLengthOf(layout);
  // Only packed floats are sure to be written whole. In other layouts some bits stay, and must come back as they were.
  const place = ArrayBuffer.isView(result) ? allocate(byteLength) : put(data, start, byteLength);
  const clamped = write(putLayout(layout, place));
  if (clamped > 0 && !(/** @type {VertexView} */ (result).clamp)) {
    throw new RangeError(`${clamped} of the ${layout.count} results do not fit the format of out; choose a wider one, or set clamp: true`);
  }
  take(place, data, start, byteLength);
  return result;
}
