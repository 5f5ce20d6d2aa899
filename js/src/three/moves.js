// Moving the attributes and the morph targets of a geometry, in any layout and format.

import { BufferAttribute } from "three";

import { allocate, put, putRecord, run, take } from "../arena.js";
import { codeOf, FLOAT32, FLOAT64 } from "../layouts.js";
import { MEANINGS, putLayout } from "../records.js";
import { layoutOf } from "./attributes.js";

/** @import { BufferGeometry } from "three" */
/** @import { Place } from "../arena.js" */
/** @import { Layout } from "../layouts.js" */
/** @import { Meaning } from "../records.js" */
/** @import { Attribute } from "./attributes.js" */

const FLOAT16 = codeOf("float16");

/**
 * @typedef {object} Move What is done to one attribute.
 * @property {Attribute} attribute
 * @property {Layout} layout
 * @property {Meaning | Move} role A meaning, or the move of the normals or tangents that these are the morph targets of.
 * @property {Record<string, Attribute> | Attribute[]} holder Where the geometry has the attribute, under `key`.
 * @property {string | number} key
 * @property {Place} old A copy of its whole array, as it was.
 * @property {Place} moved Its whole array with the results, or packed floats if it `isReplaced`.
 * @property {boolean} isReplaced It gets an attribute of floats in its place.
 */

/**
 * @param {Move[]} moves
 * @param {Move["holder"]} holder
 * @param {string | number} key
 * @param {Move["role"]} role
 * @param {string} name
 * @returns {Move}
 */
function addMove(moves, holder, key, role, name) {
  const attribute = /** @type {Record<string | number, Attribute>} */ (holder)[key];
  const layout = layoutOf(attribute, role === MEANINGS.tangents ? 4 : 3, name);
  const move = { attribute, layout, role, holder, key, old: 0, moved: 0, isReplaced: false };
  moves.push(move);
  return move;
}

/**
 * @param {BufferGeometry} geometry
 * @returns {Move[]}
 */
export function movesOf({ attributes, morphAttributes, morphTargetsRelative }) {
  /** @type {Move[]} */
  const moves = [];
  const all = /** @type {Record<string, Attribute>} */ (attributes);
  const position = all.position && addMove(moves, all, "position", MEANINGS.points, "position");
  const normal = all.normal && addMove(moves, all, "normal", MEANINGS.normals, "normal");
  const tangent = all.tangent && addMove(moves, all, "tangent", MEANINGS.tangents, "tangent");
  for (const name in morphAttributes) {
    // Whole normals as targets move as their deltas do. So they stay in proportion to the normals that they blend with.
    const role = { position: position && (morphTargetsRelative ? MEANINGS.directions : MEANINGS.points), normal, tangent }[name];
    const targets = /** @type {Record<string, Attribute[] | undefined>} */ (morphAttributes)[name];
    if (role) targets?.forEach((_, index) => addMove(moves, targets, index, role, `${name} of a morph target`));
  }
  joinOverlappingArrays(moves.map(({ layout }) => layout));
  return moves;
}

/**
 * Interleaved attributes of different types each have a typed array of their own, on the same bytes. Those get one array
 * together, or the copy of one would be written back over the results of another.
 * @param {Layout[]} layouts
 */
function joinOverlappingArrays(layouts) {
  for (const { data } of layouts) {
    const end = (/** @type {ArrayBufferView} */ array) => array.byteOffset + array.byteLength;
    const overlapping = layouts.filter(({ data: other }) => other.buffer === data.buffer && other.byteOffset < end(data) && data.byteOffset < end(other));
    if (overlapping.every((layout) => layout.data === data)) continue;
    const start = Math.min(...overlapping.map((layout) => layout.data.byteOffset));
    const joined = new Uint8Array(data.buffer, start, Math.max(...overlapping.map((layout) => end(layout.data))) - start);
    for (const layout of overlapping) Object.assign(layout, { data: joined, start: layout.start + layout.data.byteOffset - start });
  }
}

/**
 * @param {Place} matrix
 * @param {Move} move
 * @param {Place} destination
 * @returns {number} How many results did not fit.
 */
function runMove(matrix, { layout, role, old }, destination) {
  const source = putLayout(layout, old + layout.start);
  if ("code" in role) return run("transform", matrix, role.code, putRecord(source, 0), destination);
  return run("transform_deltas", matrix, putLayout(role.layout, role.old + role.layout.start), source, destination);
}

/**
 * @param {Move} move
 * @returns {boolean} Whether it has lengths in integers, whose steps do not shrink with them.
 */
function hasFixedSteps({ layout: { code }, role }) {
  return code !== FLOAT32 && code !== FLOAT64 && code !== FLOAT16 && (role === MEANINGS.points || role === MEANINGS.directions);
}

/**
 * Computes all results in the arena. Each move reads the old numbers, so attributes that share an array move once.
 * @param {Place} matrix
 * @param {Move[]} moves
 * @param {boolean} shrinks Whether integers would lose their detail.
 */
export function compute(matrix, moves, shrinks) {
  for (let index = 0; index < moves.length; index++) {
    const move = moves[index];
    const { data, start, stride, size, count, width } = move.layout;
    for (let earlier = 0; earlier < index; earlier++) {
      const other = moves[earlier];
      if (other.layout.data !== data) continue;
      move.old = other.old;
      if (other.isReplaced) continue;
      move.moved = other.moved;
      move.isReplaced ||= other.layout.start === start && other.role !== move.role;
    }
    move.old ||= put(data);
    move.isReplaced ||= shrinks && hasFixedSteps(move);
    if (!move.isReplaced) {
      move.moved ||= size * count === data.byteLength && stride === size ? allocate(data.byteLength) : put(data);
      move.isReplaced = runMove(matrix, move, putLayout(move.layout, move.moved + start)) > 0;
    }
    if (move.isReplaced) {
      move.moved = allocate(4 * width * count);
      runMove(matrix, move, putRecord(move.moved, count, 4 * width, FLOAT32, width));
    }
  }
}

/** @param {Move[]} moves */
export function store(moves) {
  let stored = 0;
  for (const { attribute, layout, holder, key, moved, isReplaced } of moves) {
    if (isReplaced) {
      const floats = new BufferAttribute(new Float32Array(layout.width * layout.count), layout.width);
      floats.name = attribute.name;
      take(moved, floats.array);
      /** @type {Record<string | number, Attribute>} */ (holder)[key] = floats;
    } else {
      // The attributes of an interleaved array follow each other, and it is copied once for them all.
      if (moved !== stored) take((stored = moved), layout.data);
      attribute.needsUpdate = true;
    }
  }
}
