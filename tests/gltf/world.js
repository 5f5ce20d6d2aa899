// What three.js shows of a glTF: each vertex, face, camera and light in the world, at several times of each animation.

import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";

import { AnimationMixer, Matrix3, Matrix4, Vector3, Vector4 } from "three";
import { MeshoptDecoder } from "three/addons/libs/meshopt_decoder.module.js";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";

/** As shares of an animation's length. */
const TIMES = [0, 0.13, 0.5, 0.87];

/** The bytes that a URI in the file at `path` names. */
export function resource(path, uri) {
  if (uri.startsWith("data:")) return Buffer.from(uri.slice(uri.indexOf(",") + 1), "base64");
  return readFileSync(join(dirname(path), decodeURIComponent(uri)));
}

/** three.js would fetch buffers and decode images as a browser does. Here it reads files, and has no textures. */
async function load(path) {
  const loader = new GLTFLoader().setMeshoptDecoder(MeshoptDecoder).register((parser) => {
    const loadChunk = parser.loadBuffer.bind(parser);
    parser.assignTexture = async () => null;
    parser.loadBuffer = async (index) => {
      const { uri } = parser.json.buffers[index];
      return uri ? new Uint8Array(resource(path, uri)).buffer : loadChunk(index);
    };
    // three.js has no morph deltas for tangents, so they are read here and blended below.
    const loadGeometries = parser.loadGeometries.bind(parser);
    parser.loadGeometries = async (primitives) => {
      const geometries = await loadGeometries(primitives);
      for (const [index, { targets = [] }] of primitives.entries()) {
        const deltas = targets.map(({ TANGENT }) => TANGENT !== undefined && parser.getDependency("accessor", TANGENT));
        geometries[index].userData.tangentDeltas = await Promise.all(deltas);
      }
      return geometries;
    };
    return { name: "files" };
  });
  return loader.parseAsync(new Uint8Array(readFileSync(path)).buffer, "");
}

/** The matrix that takes one vertex into the world, with its joints blended in as three.js's shader does. */
function vertexMatrix(object, world, vertex) {
  if (!object.isSkinnedMesh) return world;
  const { skinIndex, skinWeight } = object.geometry.attributes;
  const { bones, boneInverses } = object.skeleton;
  const blend = new Matrix4().multiplyScalar(0);
  for (let place = 0; place < 4; place++) {
    const joint = skinIndex.getComponent(vertex, place);
    const { elements } = bones[joint].matrixWorld.clone().multiply(boneInverses[joint]);
    elements.forEach((entry, index) => (blend.elements[index] += entry * skinWeight.getComponent(vertex, place)));
  }
  return world.clone().multiply(object.bindMatrixInverse).multiply(blend).multiply(object.bindMatrix);
}

function morphed(object, attribute, deltas = [], vertex) {
  const sum = new Vector3().fromBufferAttribute(attribute, vertex);
  deltas.forEach((it, target) => it && sum.addScaledVector(new Vector3().fromBufferAttribute(it, vertex), object.morphTargetInfluences[target]));
  return sum;
}

function surface(object, world) {
  const { attributes, morphAttributes, userData, index } = object.geometry;
  const found = { points: [], normals: [], directions: [], handedness: [], corners: [] };
  for (let vertex = 0; vertex < attributes.position.count; vertex++) {
    const position = object.isMesh ? object.getVertexPosition(vertex, new Vector3()) : morphed(object, attributes.position, morphAttributes.position, vertex);
    found.points.push(position.applyMatrix4(world));
    const matrix = vertexMatrix(object, world, vertex);
    // A joint or a node that is scaled to nothing leaves no direction.
    if (matrix.determinant() === 0) continue;
    if (attributes.normal) {
      const normal = morphed(object, attributes.normal, morphAttributes.normal, vertex);
      found.normals.push(normal.applyNormalMatrix(new Matrix3().getNormalMatrix(matrix)));
    }
    if (attributes.tangent) {
      found.directions.push(morphed(object, attributes.tangent, userData.tangentDeltas, vertex).transformDirection(matrix));
      found.handedness.push(new Vector4().fromBufferAttribute(attributes.tangent, vertex).w * Math.sign(matrix.determinant()));
    }
  }
  found.corners = index ? [...index.array] : found.points.map((_, vertex) => vertex);
  return { ...found, hasByteNormals: attributes.normal?.array instanceof Int8Array, hasFaces: Boolean(object.isMesh), isClockwise: world.determinant() < 0 };
}

function viewpoint(object) {
  const axis = (column) => new Vector3().setFromMatrixColumn(object.matrixWorld, column).normalize();
  const lengths = object.isLight ? [object.distance] : [object.near, object.far, object.right, object.top];
  return {
    points: [new Vector3().setFromMatrixPosition(object.matrixWorld)],
    directions: object.isPointLight ? [] : [axis(2), axis(1)],
    lengths: lengths.filter(Number.isFinite),
    isMirrored: !object.isPointLight && object.matrixWorld.determinant() < 0,
  };
}

function snapshot(scene) {
  scene.updateMatrixWorld(true);
  const [surfaces, viewpoints] = [[], []];
  scene.traverse((object) => {
    if (object.isCamera || object.isLight) viewpoints.push({ key: object.userData.id ?? 0, ...viewpoint(object) });
    if (!object.geometry) return;
    const instances = Array.from({ length: object.isInstancedMesh ? object.count : 0 }, (_, it) => new Matrix4().fromArray(object.instanceMatrix.array, 16 * it));
    const worlds = object.isInstancedMesh ? instances.map((it) => it.premultiply(object.matrixWorld)) : [object.matrixWorld];
    surfaces.push(...worlds.map((world) => ({ key: Number(Boolean(object.isSkinnedMesh)), ...surface(object, world) })));
  });
  // A new root may change the order of skinned meshes among the others, and a new child that of cameras and lights.
  const byKey = (a, b) => a.key - b.key;
  return { surfaces: surfaces.sort(byKey), viewpoints: viewpoints.sort(byKey) };
}

/** Yields a name and a snapshot for each scene, at rest and at several times of each animation. */
export async function* snapshots(path) {
  const { parser } = await load(path);
  for (const index of (parser.json.scenes ?? []).keys()) {
    // Each scene gets a load of its own, because a node that two share can be in only one at a time.
    const gltf = await load(path);
    const scene = gltf.scenes[index];
    yield { name: `scene ${index} at rest`, isDefault: scene === gltf.scene, ...snapshot(scene) };
    for (const [number, clip] of gltf.animations.entries()) {
      const mixer = new AnimationMixer(scene);
      mixer.clipAction(clip).play();
      for (const time of TIMES) {
        mixer.setTime(time * clip.duration);
        yield { name: `scene ${index}, animation ${number} at ${time}`, ...snapshot(scene) };
      }
      mixer.stopAllAction();
    }
  }
}
