// The calls that one matrix and many have in common.

import { allocate, begin, run, takeDoubles } from "./arena.js";
import { Morphed } from "./morph.js";
import { MEANINGS, putSource, withDestination } from "./records.js";

/** @import { Place } from "./arena.js" */
/** @import { Vertices } from "./layouts.js" */
/** @import { Source } from "./morph.js" */
/** @import { Meaning } from "./records.js" */

/** @typedef {{ min: number[], max: number[] }} Bounds The low and the high corner of a box. */

/**
 * @param {Place} matrices
 * @param {Place} source
 * @returns {Bounds | null}
 */
export function boundsOf(matrices, source) {
  const corners = allocate(6 * 8);
  return run("bounds", matrices, source, corners) ? { min: takeDoubles(corners, 3), max: takeDoubles(corners + 3 * 8, 3) } : null;
}

/**
 * Something that moves vertices: a `Transform`, or a `Palette` that is bound to vertices.
 *
 * Each call returns `out`, which may be the source, or else new floats.
 */
export class BoundMatrices {
  #put;

  /**
   * @internal
   * @param {() => Place} put Copies the matrices into the arena.
   */
  constructor(put) {
    this.#put = put;
  }

  /**
   * @template {Vertices} Out
   * @param {Meaning} meaning
   * @param {Source} source
   * @param {Out} [out]
   * @returns {Out}
   */
  #apply(meaning, source, out) {
    const [rest, blend] = Morphed.open(source, meaning.components);
    begin();
    const [matrices, from] = [this.#put(), putSource(rest, blend)];
    return /** @type {Out} */ (withDestination(out, rest, meaning.components, (to) => run("transform", matrices, meaning.code, from, to)));
  }

  /**
   * Positions. Under a projection they are divided by w.
   * @template {Source} In
   * @template {Vertices} [Out=In extends Float64Array | { data: Float64Array } | { format: "float64" } ? Float64Array : Float32Array]
   * @param {In} source
   * @param {Out} [out]
   * @returns {NoInfer<Out>}
   */
  points(source, out) {
    return this.#apply(MEANINGS.points, source, out);
  }

  /**
   * Vectors such as velocities, and the morph deltas of positions. They take no translation, and are not normalised.
   * @template {Vertices} [Out=Float32Array]
   * @param {Source} source
   * @param {Out} [out]
   * @returns {Out}
   */
  directions(source, out) {
    return this.#apply(MEANINGS.directions, source, out);
  }

  /**
   * Normals, which stay perpendicular to their surface and come out at unit length.
   * @template {Vertices} [Out=Float32Array]
   * @param {Source} source
   * @param {Out} [out]
   * @returns {Out}
   */
  normals(source, out) {
    return this.#apply(MEANINGS.normals, source, out);
  }

  /**
   * Tangents of four components. They come out at unit length, and a mirror changes the sign of w.
   * @template {Vertices} [Out=Float32Array]
   * @param {Source} source
   * @param {Out} [out]
   * @returns {Out}
   */
  tangents(source, out) {
    return this.#apply(MEANINGS.tangents, source, out);
  }

  /**
   * The box around the moved points, which are not stored. A point with a NaN is left out, and with none there is no box.
   * @param {Source} source
   * @returns {Bounds | null}
   */
  bounds(source) {
    const [rest, blend] = Morphed.open(source, 3);
    begin();
    return boundsOf(this.#put(), putSource(rest, blend));
  }
}
