// Turning triangles over after a mirror.

import { begin, put, run, take } from "./arena.js";
import { typeOf } from "./checks.js";
import { numberLayout } from "./layouts.js";
import { putLayout } from "./records.js";

/** @import { Place } from "./arena.js" */

/** @typedef {Uint8Array | Uint16Array | Uint32Array} Indices */

/**
 * @param {Indices} indices
 * @returns {Place} A copy of them, with each triangle turned over.
 */
export function putReversed(indices) {
  if (!ArrayBuffer.isView(indices)) throw new TypeError(`indices must be a typed array, not ${typeOf(indices)}`);
  const [layout, place] = [numberLayout(indices, 1, "indices"), put(indices)];
  run("reverse_winding", putLayout(layout, place));
  return place;
}

/**
 * Turns each triangle of a list over, in place.
 * @template {Indices} List
 * @param {List} indices
 * @returns {List}
 */
export function reverseWinding(indices) {
  begin();
  take(putReversed(indices), indices);
  return indices;
}
