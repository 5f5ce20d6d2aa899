// The vertices of a mesh as they are shown: morphed and skinned.

import { Box3 } from "three";

import { allocate, begin, byteAt, putDoubles, putRecord, run, takeDoubles, writeDoubles } from "../arena.js";
import { typeOf } from "../checks.js";
import { codeOf, FLOAT32, FLOAT64, numberLayout } from "../layouts.js";
import { boundsOf } from "../matrices.js";
import { IDENTITY, KINDS, MEANINGS, putOneMatrix, putRows, putSource, STORAGES, withDestination } from "../records.js";
import { formatOf, layoutOf, placeOf } from "./attributes.js";
import { setBox } from "./bounds.js";

/** @import { Mesh, SkinnedMesh } from "three" */
/** @import { Place } from "../arena.js" */
/** @import { Layout, NumberArray, Vertices } from "../layouts.js" */
/** @import { Attribute } from "./attributes.js" */

const COLLAPSE = [...Array(15).fill(0), 1];
const MATRIX_BYTES = 16 * 8;
/** The formats of weights that the library reads as they are. */
const WEIGHT_FORMATS = [FLOAT32, FLOAT64, codeOf("unorm8"), codeOf("unorm16")];

/**
 * @typedef {object} Pose The records of a mesh in the arena.
 * @property {Layout} positions
 * @property {Place} source
 * @property {Place} matrices
 * @property {Place} rest A translation that follows the matrices, or 0. `js/wasm/src/rig.rs` says when there is one.
 */

/**
 * @param {Attribute} attribute
 * @param {string} name
 * @param {Uint32ArrayConstructor | Float32ArrayConstructor | undefined} Converted The type that its numbers must first be copied to.
 * @returns {Place}
 */
function putFours(attribute, name, Converted) {
  const place = placeOf(attribute, 4, name);
  if (!Converted) return putRows(numberLayout({ data: /** @type {NumberArray} */ (attribute.array), ...place }, 4, name));
  return putRows(numberLayout(new Converted(4 * place.count).map((_, index) => attribute.getComponent(index >> 2, index & 3)), 4, name));
}

/**
 * @param {SkinnedMesh} mesh
 * @returns {Pick<Pose, "matrices" | "rest">}
 */
function putSkin({ skeleton, geometry, bindMatrix, bindMatrixInverse }) {
  const { skinIndex, skinWeight } = geometry.attributes;
  if (!skeleton || !skinIndex || !skinWeight) {
    throw new TypeError("a SkinnedMesh must be bound to a skeleton, and have the attributes skinIndex and skinWeight");
  }
  const hasPlainJoints = /^Uint\d+Array$/.test(typeOf(skinIndex.array));
  const hasPlainWeights = WEIGHT_FORMATS.includes(formatOf(skinWeight, "skinWeight"));
  const joints = putFours(skinIndex, "skinIndex", hasPlainJoints ? undefined : Uint32Array);
  const weights = putFours(skinWeight, "skinWeight", hasPlainWeights ? undefined : Float32Array);

  const { bones, boneInverses } = skeleton;
  const [bind, pairs] = [allocate(2 * MATRIX_BYTES), allocate(2 * MATRIX_BYTES * bones.length)];
  const [palette, rest] = [allocate(MATRIX_BYTES * bones.length), allocate(MATRIX_BYTES)];
  writeDoubles(bind, bindMatrix.elements, 16);
  writeDoubles(bind + MATRIX_BYTES, bindMatrixInverse.elements, 16);
  // A small part of a character, such as an eye, would otherwise spend a third of its time on bones that it does not use.
  const used = allocate(bones.length);
  run("find_used_bones", joints, bones.length, used);
  for (let bone = 0; bone < bones.length; bone++) {
    if (byteAt(used + bone) === 0) continue;
    writeDoubles(pairs + 2 * bone * MATRIX_BYTES, bones[bone]?.matrixWorld.elements ?? IDENTITY, 16);
    // A bone that had no size when it was bound has zeros for its inverse. Its vertices then collapse onto it.
    const { elements } = boneInverses[bone];
    writeDoubles(pairs + (2 * bone + 1) * MATRIX_BYTES, elements[15] === 0 ? COLLAPSE : elements, 16);
  }
  const hasRest = run("bind_palette", bind, pairs, used, bones.length, weights, palette, rest);
  return { matrices: putRecord(KINDS.skin, STORAGES.doubles, palette, bones.length, joints, weights), rest: hasRest && putOneMatrix(rest) };
}

/**
 * Begins a call. It copies all that it needs anew, so any change to the mesh counts, even without `needsUpdate`.
 * @param {Mesh} mesh
 * @returns {Pose}
 */
function putPose(mesh) {
  if (!mesh?.isMesh) throw new TypeError(`mesh must be a Mesh, not ${typeOf(mesh)}`);
  if (!mesh.geometry.attributes.position) throw new TypeError("the mesh's geometry has no attribute position");
  const { geometry, morphTargetInfluences: influences } = mesh;
  const positions = layoutOf(geometry.attributes.position, 3, "position");
  /** @type {{ targets: { deltas: Layout }[], weights: number[], isAbsolute: boolean }} */
  const blend = { targets: [], weights: [], isAbsolute: !geometry.morphTargetsRelative };
  geometry.morphAttributes.position?.forEach((target, index) => {
    if (!influences || influences[index] === 0) return;
    blend.targets.push({ deltas: layoutOf(target, 3, "position of a morph target") });
    blend.weights.push(influences[index]);
  });
  begin();
  const source = putSource(positions, blend.targets.length > 0 ? blend : undefined);
  const skinned = /** @type {SkinnedMesh} */ (mesh);
  if (!skinned.isSkinnedMesh) return { positions, source, matrices: putOneMatrix(putDoubles(IDENTITY)), rest: 0 };
  // A mesh that is scaled to nothing has no space of its own. three.js then has zeros for the inverse, and gives NaN.
  if (skinned.bindMatrixInverse.elements[15] === 0) return { positions, source, matrices: putOneMatrix(putDoubles(IDENTITY.map(() => NaN))), rest: 0 };
  return { positions, source, ...putSkin(skinned) };
}

/**
 * Does what a `SkinnedMesh`'s own `computeBoundingBox` does, for any mesh with its morph targets. As there, the world
 * matrices of the bones must be current.
 * @param {Mesh} mesh
 * @returns {Box3} `mesh.boundingBox`, in the mesh's own space.
 */
export function computeBoundingBox(mesh) {
  if (mesh && ("isInstancedMesh" in mesh || "isBatchedMesh" in mesh)) {
    throw new TypeError("the box of an InstancedMesh or a BatchedMesh goes around its instances; use its own computeBoundingBox");
  }
  const { source, matrices, rest } = putPose(mesh);
  let bounds = boundsOf(matrices, source);
  if (bounds && rest) {
    const corners = putRecord(putDoubles([...bounds.min, ...bounds.max]), 2, 3 * 8, FLOAT64, 3);
    const moved = allocate(6 * 8);
    run("transform", rest, MEANINGS.points.code, putRecord(corners, 0), putRecord(moved, 2, 3 * 8, FLOAT64, 3));
    bounds = { min: takeDoubles(moved, 3), max: takeDoubles(moved + 3 * 8, 3) };
  }
  return setBox((/** @type {{ boundingBox?: Box3 | null }} */ (mesh).boundingBox ??= new Box3()), bounds);
}

/**
 * Gives what `mesh.getVertexPosition` gives, for every vertex: x, y and z in the mesh's own space.
 * @template {Vertices} [Out=Float32Array]
 * @param {Mesh} mesh
 * @param {Out} [out] Room for just as many vertices.
 * @returns {Out}
 */
export function posedPositions(mesh, out) {
  const { positions, source, matrices, rest } = putPose(mesh);
  const { count } = positions;
  /** @param {Place} destination */
  const write = (destination) => {
    const skinned = rest ? putRecord(allocate(3 * 4 * count), count, 3 * 4, FLOAT32, 3) : destination;
    const clamped = run("transform", matrices, MEANINGS.points.code, source, skinned);
    return rest ? run("transform", rest, MEANINGS.points.code, putRecord(skinned, 0), destination) : clamped;
  };
  return /** @type {Out} */ (withDestination(out, { count, code: FLOAT32 }, 3, write));
}
