// One matrix.

import { allocate, begin, put, putDoubles, putRecord, run, take, takeDoubles } from "./arena.js";
import { numbers, typeOf } from "./checks.js";
import { vertexLayout } from "./layouts.js";
import { BoundMatrices } from "./matrices.js";
import { KINDS, putRows, STORAGES, withDestination } from "./records.js";

/** @import { Place } from "./arena.js" */
/** @import { Vertices } from "./layouts.js" */

/** The room that `js/wasm/src/transforms.rs` needs for the bytes of a transform. */
const STORED_ROOM = 256;
const [ONES, ZEROS, NO_ROTATION] = [[1, 1, 1], [0, 0, 0], [0, 0, 0, 1]];
/** Only this file can give it to the constructor. */
const KEY = Symbol();

/**
 * @param {Uint8Array} stored
 * @returns {Place}
 */
function putStored(stored) {
  return putRecord(KINDS.one, STORAGES.bytes, put(stored), stored.length);
}

/**
 * @param {(room: Place) => number} store Writes the bytes of a transform, and returns their number.
 * @returns {Transform}
 */
function made(store) {
  begin();
  const room = allocate(STORED_ROOM);
  const stored = new Uint8Array(store(room));
  take(room, stored);
  return new Transform(KEY, stored);
}

/** A 4×4 matrix for column vectors. It does not change. */
export class Transform extends BoundMatrices {
  #stored;

  /**
   * @internal
   * @param {symbol} key
   * @param {Uint8Array} stored
   */
  constructor(key, stored) {
    if (key !== KEY) throw new TypeError("make a Transform with one of its static methods, such as Transform.fromArray");
    super(() => putStored(stored));
    this.#stored = stored;
  }

  /**
   * From 16 numbers, column by column, as three.js's `Matrix4.elements`, gl-matrix and glTF have them.
   * @param {ArrayLike<number>} elements
   * @returns {Transform}
   */
  static fromArray(elements) {
    const isSingle = typeOf(numbers(elements, "elements", 16)) === "Float32Array";
    return made((room) => {
      const start = isSingle ? put(/** @type {Float32Array} */ (elements)) : putDoubles(elements);
      return run("from_columns", putRecord(KINDS.one, isSingle ? STORAGES.singles : STORAGES.doubles, start, 1), room);
    });
  }

  /**
   * It scales, then rotates, and then translates, as a node of a scene does.
   * @param {ArrayLike<number>} scale A factor for each axis.
   * @param {ArrayLike<number>} quaternion As x, y, z and w.
   * @param {ArrayLike<number>} translation
   * @returns {Transform}
   */
  static fromScaleRotationTranslation(scale, quaternion, translation) {
    const parts = [numbers(scale, "scale", 3), numbers(quaternion, "quaternion", 4), numbers(translation, "translation", 3)];
    return made((room) => run("from_parts", putDoubles(parts[0]), putDoubles(parts[1]), putDoubles(parts[2]), room));
  }

  /** @returns {Transform} */
  static get IDENTITY() {
    return Transform.scale(ONES);
  }

  /**
   * @param {ArrayLike<number>} offset
   * @returns {Transform}
   */
  static translation(offset) {
    return Transform.fromScaleRotationTranslation(ONES, NO_ROTATION, offset);
  }

  /**
   * @param {ArrayLike<number>} factors One for each axis.
   * @returns {Transform}
   */
  static scale(factors) {
    return Transform.fromScaleRotationTranslation(factors, NO_ROTATION, ZEROS);
  }

  /**
   * @param {ArrayLike<number>} axis
   * @param {number} radians By the right-hand rule.
   * @returns {Transform}
   */
  static rotation(axis, radians) {
    if (typeof radians !== "number") throw new TypeError(`radians must be a number, not ${typeOf(radians)}`);
    return made((room) => run("from_rotation", putDoubles(numbers(axis, "axis", 3)), radians, room));
  }

  /**
   * This transform, followed by `next`. It is not called `then`, because `await` would take such an object for a promise.
   * @param {Transform} next
   * @returns {Transform}
   */
  andThen(next) {
    if (!(next instanceof Transform)) throw new TypeError(`next must be a Transform, not ${typeOf(next)}`);
    return made((room) => run("compose", putStored(this.#stored), putStored(next.#stored), room));
  }

  /**
   * @returns {Transform}
   * @throws {RangeError} If it is singular.
   */
  inverse() {
    return made((room) => run("invert", putStored(this.#stored), room));
  }

  /** @returns {boolean} Whether it turns triangles over, so that they need `reverseWinding`. */
  mirrors() {
    begin();
    return run("mirrors", putStored(this.#stored)) === 1;
  }

  /** @returns {number[]} Its 16 numbers, column by column. */
  toArray() {
    begin();
    const columns = allocate(16 * 8);
    run("to_columns", putStored(this.#stored), columns);
    return takeDoubles(columns, 16);
  }

  /**
   * The morph deltas of normals. Give it the normals as they are before they move.
   * @template {Vertices} [Out=Float32Array]
   * @param {Vertices} normals
   * @param {Vertices} deltas
   * @param {Out} [out]
   * @returns {Out}
   */
  normalDeltas(normals, deltas, out) {
    return /** @type {Out} */ (this.#deltas(normals, 3, deltas, out));
  }

  /**
   * The same for tangents of four components, and their deltas of three.
   * @template {Vertices} [Out=Float32Array]
   * @param {Vertices} tangents
   * @param {Vertices} deltas
   * @param {Out} [out]
   * @returns {Out}
   */
  tangentDeltas(tangents, deltas, out) {
    return /** @type {Out} */ (this.#deltas(tangents, 4, deltas, out));
  }

  /**
   * @param {Vertices} vectors
   * @param {number} components
   * @param {Vertices} deltas
   * @param {Vertices} [out]
   */
  #deltas(vectors, components, deltas, out) {
    const [base, source] = [vertexLayout(vectors, components, "the vectors"), vertexLayout(deltas, 3, "deltas")];
    begin();
    return withDestination(out, source, 3, (to) => run("transform_deltas", putStored(this.#stored), putRows(base), putRows(source), to));
  }
}
