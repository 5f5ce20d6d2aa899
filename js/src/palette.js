// Many matrices, for skinning.

import { begin, put, putRecord, run } from "./arena.js";
import { numbers, onlyKeys, typeOf, whole } from "./checks.js";
import { numberLayout } from "./layouts.js";
import { BoundMatrices } from "./matrices.js";
import { KINDS, putRows, STORAGES } from "./records.js";
import { Transform } from "./transform.js";

/** @import { Place } from "./arena.js" */
/** @import { Layout, PerVertex } from "./layouts.js" */

/** Affine matrices, such as the joints of a skeleton in one frame. It keeps a copy of them. */
export class Palette {
  /** @type {Float32Array | Float64Array} */
  #matrices;

  /**
   * @param {readonly Transform[] | ArrayLike<number>} matrices Transforms, or 16 numbers for each matrix, column by column, as
   * three.js's `Skeleton.boneMatrices` has them.
   */
  constructor(matrices) {
    const hasTransforms = Array.isArray(matrices) && matrices.every((matrix) => matrix instanceof Transform);
    const elements = hasTransforms ? matrices.flatMap((matrix) => matrix.toArray()) : numbers(matrices, "matrices");
    if (elements.length % 16 !== 0) throw new RangeError(`matrices must have 16 numbers each, but there are ${elements.length}`);
    this.#matrices = typeOf(elements) === "Float32Array" ? new Float32Array(elements) : new Float64Array(elements);
    begin();
    run("check_palette", this.#put(KINDS.skin));
  }

  /** The number of matrices. */
  get length() {
    return this.#matrices.length / 16;
  }

  /**
   * @param {number} kind
   * @param {Layout} [indices]
   * @param {Layout} [weights]
   * @returns {Place}
   */
  #put(kind, indices, weights) {
    const storage = this.#matrices instanceof Float32Array ? STORAGES.singles : STORAGES.doubles;
    return putRecord(kind, storage, put(this.#matrices), this.length, indices && putRows(indices), weights && putRows(weights));
  }

  /**
   * Linear blend skinning: each vertex moves by the sum of its joints' matrices, each times its weight.
   * @param {PerVertex} joints Unsigned integers.
   * @param {PerVertex} weights Floats, or integers of 8 or 16 bits whose largest value stands for 1.
   * @param {{ jointsPerVertex?: number, normalize?: boolean }} [options] A vertex has 4 joints by default, and may have
   * 1 to 8. With `normalize`, its weights are divided by their sum.
   * @returns {BoundMatrices} It reads the two arrays at each call.
   */
  skin(joints, weights, options = {}) {
    onlyKeys(options, "options", ["jointsPerVertex", "normalize"]);
    const width = whole(options.jointsPerVertex ?? 4, "jointsPerVertex");
    if (width === 0) throw new RangeError("jointsPerVertex must be 1 to 8, not 0");
    const kind = options.normalize ? KINDS.normalizedSkin : KINDS.skin;
    const [indices, shares] = [numberLayout(joints, width, "joints"), numberLayout(weights, width, "weights")];
    return new BoundMatrices(() => this.#put(kind, indices, shares));
  }
}
