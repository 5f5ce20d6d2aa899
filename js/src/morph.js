// Morph targets, also called blend shapes.

import { allocate, begin, putRecord, run } from "./arena.js";
import { numbers, onlyKeys, typeOf, whole } from "./checks.js";
import { byteLengthOf, numberLayout, vertexLayout } from "./layouts.js";
import { putSource, withDestination } from "./records.js";

/** @import { Layout, PerVertex, Vertices } from "./layouts.js" */
/** @import { Blend, Target } from "./records.js" */

/** @typedef {Vertices | { indices: PerVertex, deltas: Vertices }} MorphTarget A delta for each vertex, or for those that are named. */

/** @typedef {Vertices | Morphed} Source What a call reads. */

/**
 * @param {Layout} layout
 * @returns {Layout} The same rows, in an array of their own.
 */
function copyOf(layout) {
  const { buffer, byteOffset } = layout.data;
  return { ...layout, data: new Uint8Array(buffer, byteOffset + layout.start, byteLengthOf(layout)).slice(), start: 0 };
}

/** The morph targets of one attribute of a mesh, such as its positions. It keeps a copy of them. */
export class MorphTargets {
  /** @type {Target[]} */
  #targets;
  #vertexCount;

  /**
   * @param {readonly MorphTarget[]} targets
   * @param {{ vertexCount?: number }} [options] The count is needed if all targets are sparse.
   */
  constructor(targets, options = {}) {
    if (!Array.isArray(targets)) throw new TypeError(`targets must be an array, not ${typeOf(targets)}`);
    onlyKeys(options, "options", ["vertexCount"]);
    this.#targets = Array.from(targets, (target, index) => {
      const isSparse = target?.indices !== undefined;
      const deltas = copyOf(vertexLayout(isSparse ? target.deltas : target, 3, `targets[${index}]`));
      return isSparse ? { deltas, indices: copyOf(numberLayout(target.indices, 1, `targets[${index}].indices`)) } : { deltas };
    });
    const count = options.vertexCount ?? this.#targets.find(({ indices }) => !indices)?.deltas.count;
    this.#vertexCount = whole(count, "vertexCount, which only a dense target can tell,");
    // A later blend reads only the targets that have a weight, so all are checked now.
    const zeros = vertexLayout(new Float32Array(3 * this.#vertexCount), 3, "the rest pose");
    begin();
    const source = putSource(zeros, { targets: this.#targets, weights: this.#targets.map(() => 1), isAbsolute: false });
    run("copy", source, putRecord(allocate(byteLengthOf(zeros)), zeros.count, zeros.stride, zeros.code, 3));
  }

  /** The number of targets. */
  get length() {
    return this.#targets.length;
  }

  get vertexCount() {
    return this.#vertexCount;
  }

  /**
   * The rest pose plus each target times its weight, as the source of any call. Nothing is computed until a call reads it.
   * @param {Vertices} rest
   * @param {ArrayLike<number>} weights One for each target.
   * @returns {Morphed}
   */
  blend(rest, weights) {
    const blend = { targets: this.#targets, weights: Array.from(numbers(weights, "weights", this.length)), isAbsolute: false };
    return new Morphed(rest, blend, this.#vertexCount);
  }
}

/** What {@link MorphTargets.blend} returns. */
export class Morphed {
  #rest;
  #blend;
  #vertexCount;

  /**
   * @internal
   * @param {Vertices} rest
   * @param {Blend} blend
   * @param {number} vertexCount
   */
  constructor(rest, blend, vertexCount) {
    this.#rest = rest;
    this.#blend = blend;
    this.#vertexCount = vertexCount;
  }

  /**
   * @internal
   * @param {Source} source
   * @param {number} components
   * @returns {[Layout, Blend | undefined]}
   */
  static open(source, components) {
    if (!(source instanceof Morphed)) return [vertexLayout(source, components, "the source"), undefined];
    const rest = vertexLayout(source.#rest, components, "the rest pose");
    if (rest.count !== source.#vertexCount) {
      throw new RangeError(`the rest pose has ${rest.count} vertices of ${components} components, but its targets have ${source.#vertexCount}`);
    }
    return [rest, source.#blend];
  }

  /**
   * The blend on its own, for a rest pose of three components.
   * @template {Vertices} [Out=Float32Array]
   * @param {Out} [out]
   * @returns {Out}
   */
  toArray(out) {
    const [rest, blend] = Morphed.open(this, 3);
    begin();
    const source = putSource(rest, blend);
    return /** @type {Out} */ (withDestination(out, rest, 3, (destination) => run("copy", source, destination)));
  }
}
