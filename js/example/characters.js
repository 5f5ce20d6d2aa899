// Generated characters: tubes that sway on a chain of bones, and swell by their morph targets.

import { Bone, CylinderGeometry, Float32BufferAttribute, Group, MeshNormalMaterial, Skeleton, SkinnedMesh, Uint16BufferAttribute } from "three";

const HEIGHT = 2;
const AROUND = 24;

/** The part of the tube from the height `low` to `high`, with about `vertices` vertices that each have four joints. */
function tube(low, high, { vertices, bones, targets }) {
  const rings = Math.round(vertices / (AROUND + 1));
  const geometry = new CylinderGeometry(0.15, 0.15, high - low, AROUND, rings - 1, true).translate(0, (low + high) / 2, 0);
  const { position, normal } = geometry.attributes;
  const each = (make) => Array.from({ length: position.count }, (_, vertex) => make(vertex, position.getY(vertex) / HEIGHT)).flat();
  const joints = each((_, height) => [-1, 0, 1, 2].map((step) => Math.max(0, Math.min(bones - 1, Math.floor(height * bones) + step))));
  geometry.setAttribute("skinIndex", new Uint16BufferAttribute(joints, 4));
  geometry.setAttribute("skinWeight", new Float32BufferAttribute(each(() => [0.125, 0.5, 0.25, 0.125]), 4));
  const swelling = (target) =>
    each((vertex, height) => [normal.getX(vertex), 0, normal.getZ(vertex)].map((part) => 0.04 * part * Math.sin(9 * height * (target + 1) + 1)));
  if (targets > 0) geometry.morphAttributes.position = Array.from({ length: targets }, (_, it) => new Float32BufferAttribute(swelling(it), 3));
  geometry.morphTargetsRelative = true;
  return geometry;
}

/** A character of `parts` meshes, which have `vertices` each and share one skeleton. `pose(seconds)` moves it. */
export function makeCharacter({ vertices, parts = 1, bones = 60, targets = 0 }) {
  const root = new Group();
  const chain = Array.from({ length: bones }, () => new Bone());
  chain.forEach((bone, index) => {
    bone.position.y = index && HEIGHT / bones;
    (chain[index - 1] ?? root).add(bone);
  });
  root.updateMatrixWorld(true);
  const skeleton = new Skeleton(chain);
  const meshes = Array.from({ length: parts }, (_, part) => {
    const geometry = tube((part * HEIGHT) / parts, ((part + 1) * HEIGHT) / parts, { vertices, bones, targets });
    const mesh = new SkinnedMesh(geometry, new MeshNormalMaterial());
    root.add(mesh);
    mesh.bind(skeleton);
    return mesh;
  });
  function pose(seconds) {
    chain.forEach((bone, index) => {
      const phase = seconds + (4 * index) / bones;
      bone.rotation.set((2 * Math.sin(1.3 * phase)) / bones, 0, (2.5 * Math.cos(phase)) / bones);
    });
    meshes.forEach(({ morphTargetInfluences: weights }) => weights?.forEach((_, target) => (weights[target] = Math.sin(seconds + target + 0.5))));
    root.updateMatrixWorld(true);
  }
  return { root, meshes, pose };
}
