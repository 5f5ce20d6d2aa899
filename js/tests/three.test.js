// `affinery/three`, judged by three.js's own functions.

import assert from "node:assert/strict";
import { test } from "node:test";

import { computeBoundingBox, posedPositions, transformGeometry } from "affinery/three";
import * as THREE from "three";

import { makeCharacter } from "../example/characters.js";
import { AFFINE, assertNear, PROJECTIVE, sample } from "./support.js";

const { BufferAttribute, Matrix4, Vector3 } = THREE;
const SHEAR = new Matrix4().makeShear(0.4, 0, -0.3, 0.2, 0, 0.5).setPosition(0.1, -0.1, 0);
const MIRROR = SHEAR.clone().multiply(new Matrix4().makeScale(1, -0.7, 1));

const each = (attribute, read) => Array.from({ length: attribute.count }, (_, index) => read(index));
const vectorAt = (attribute, index) => new Vector3().fromBufferAttribute(attribute, index);
const numbersOf = (attribute) => each(attribute, (index) => [...vectorAt(attribute, index)]).flat();
const corners = ({ min, max }) => [...min, ...max];
const boundsOf = ({ boundingBox, boundingSphere: { center, radius } }) => [...corners(boundingBox), ...center, radius];

function converted(attribute, result) {
  for (let index = 0; index < attribute.count; index++) {
    const item = ["getX", "getY", "getZ", "getW"].slice(0, attribute.itemSize).map((get) => attribute[get](index));
    result[attribute.itemSize === 4 ? "setXYZW" : "setXYZ"](index, ...item);
  }
  return result;
}

/** Halves in a `Uint16Array`, as earlier releases of three.js keep them. Today's needs a `Float16Array`, which Node 20 lacks. */
class Halves extends BufferAttribute {
  isFloat16BufferAttribute = true;

  static {
    [..."XYZW"].forEach((axis, component) => {
      this.prototype[`get${axis}`] = function (index) {
        return this.getComponent(index, component);
      };
    });
  }

  getComponent(index, component) {
    return THREE.DataUtils.fromHalfFloat(super.getComponent(index, component));
  }

  setXYZ(index, ...item) {
    this.array.set(item.map(THREE.DataUtils.toHalfFloat), index * this.itemSize);
  }

  setXYZW = this.setXYZ;
}

const lengthOf = ({ count, itemSize }) => count * itemSize;
const inIntegers = (Type) => (it) => converted(it, new BufferAttribute(new Type(lengthOf(it)), it.itemSize, true));

/** Each stores a list of attributes anew, and gives the error that its rounding allows. */
const STORAGES = {
  "floats": [(all) => all, 1e-5],
  "halves": [(all) => all.map((it) => converted(it, new Halves(new Uint16Array(lengthOf(it)), it.itemSize))), 3e-3],
  "normalised shorts": [(all) => all.map(inIntegers(Int16Array)), 2e-4],
  "normalised bytes": [(all) => all.map(inIntegers(Int8Array)), 3e-2],
  "interleaved floats": [
    (all) => {
      const buffer = new THREE.InterleavedBuffer(new Float32Array(5 * all.length * all[0].count).fill(7), 5 * all.length);
      return all.map((it, place) => converted(it, new THREE.InterleavedBufferAttribute(buffer, it.itemSize, 5 * place + 1)));
    },
    1e-5,
  ],
};

function knot(store = (all) => all) {
  const geometry = new THREE.TorusKnotGeometry(0.25, 0.08, 40, 6);
  geometry.computeTangents();
  const names = ["position", "normal", "tangent"];
  store(names.map((name) => geometry.attributes[name])).forEach((it, place) => geometry.setAttribute(names[place], it));
  return geometry;
}

/** For each triangle, whether its winding agrees with the normal of its first corner. */
function facings({ index, attributes: { position, normal } }) {
  const corner = (place) => index?.getX(place) ?? place;
  return Array.from({ length: (index ?? position).count / 3 }, (_, face) => {
    const triangle = new THREE.Triangle().setFromAttributeAndIndices(position, corner(3 * face), corner(3 * face + 1), corner(3 * face + 2));
    return triangle.getNormal(new Vector3()).dot(vectorAt(normal, corner(3 * face))) > 0;
  });
}

for (const [name, [store, tolerance]] of Object.entries(STORAGES)) {
  test(`transformGeometry moves ${name} as applyMatrix4 does, in their own arrays`, () => {
    const [ours, theirs] = [knot(store), knot(store)];
    const { position, tangent } = ours.attributes;
    for (const geometry of [ours, theirs]) {
      geometry.computeBoundingBox();
      geometry.computeBoundingSphere();
    }
    const handedness = each(tangent, (index) => -tangent.getW(index));
    assert.equal(transformGeometry(ours, MIRROR), ours);
    theirs.applyMatrix4(MIRROR);
    for (const key of ["position", "normal", "tangent"]) {
      assertNear(numbersOf(ours.attributes[key]), numbersOf(theirs.attributes[key]), tolerance);
      assert.ok((ours.attributes[key].data ?? ours.attributes[key]).version > 0);
    }
    assert.deepEqual(each(tangent, (index) => tangent.getW(index)), handedness);
    assert.equal(ours.attributes.position, position);
    assert.ok(!position.data || position.array.every((number, place) => place % 5 > 0 || number === 7));
    assertNear(boundsOf(ours), boundsOf(theirs), tolerance);
  });

  test(`posedPositions reads ${name} as getVertexPosition does`, () => {
    const mesh = character();
    const { attributes, morphAttributes } = mesh.geometry;
    const [position, skinWeight, ...targets] = store([attributes.position, attributes.skinWeight, ...morphAttributes.position]);
    Object.assign(attributes, { position, skinWeight });
    morphAttributes.position = targets;
    assertPosedAsThree(mesh);
  });
}

test("a sphere leaves out a point that is not finite, needs no box, and has no size without points", () => {
  const shift = new Matrix4().makeScale(2, 1, 1).setPosition(10, 0, 0);
  for (const [numbers, expected] of [[[0, 0, 0, NaN, 9, 9, 3e38, 0, 0, 1, 4, 4], [11, 2, 2, 3]], [[], [0, 0, 0, 0]]]) {
    const geometry = new THREE.BufferGeometry().setAttribute("position", new THREE.Float32BufferAttribute(numbers, 3));
    geometry.boundingSphere = new THREE.Sphere(new Vector3(7, 7, 7), 7);
    const { boundingBox, boundingSphere: { center, radius } } = transformGeometry(geometry, shift);
    assert.deepEqual([boundingBox, ...center, radius], [null, ...expected]);
  }
});

for (const Joints of [Uint8Array, Uint16Array, Uint32Array]) {
  test(`each part of a character follows its own bones in a ${Joints.name}, whatever the others hold`, () => {
    const { meshes, pose } = makeCharacter({ vertices: 100, parts: 3, bones: 30 });
    pose(1);
    for (const mesh of meshes) {
      const { attributes } = mesh.geometry;
      attributes.skinIndex = new BufferAttribute(Joints.from(attributes.skinIndex.array), 4);
      const unused = mesh.skeleton.bones.filter((_, bone) => !attributes.skinIndex.array.includes(bone));
      assert.ok(unused.length > 10);
      unused.forEach(({ matrixWorld }) => matrixWorld.elements.fill(NaN));
      assertNear(posedPositions(mesh), each(attributes.position, (vertex) => [...mesh.getVertexPosition(vertex, new Vector3())]).flat(), 1e-5);
      pose(1);
    }
  });
}

test("a mirror keeps each triangle facing its normal, with and without indices and tangents", () => {
  for (const geometry of [knot(), knot().toNonIndexed(), knot().deleteAttribute("tangent"), knot().deleteAttribute("tangent").toNonIndexed()]) {
    assert.ok(facings(transformGeometry(geometry, MIRROR)).every(Boolean));
  }
  const lines = new THREE.BufferGeometry().setFromPoints(Array(6).fill(new Vector3()));
  assert.equal(transformGeometry(lines, MIRROR, { triangles: false }).index, null);
});

for (const isRelative of [true, false]) {
  test(`a blend of ${isRelative ? "relative" : "absolute"} morph targets is the old blend, moved`, () => {
    const geometry = Object.assign(knot(), { morphTargetsRelative: isRelative });
    for (const name of ["position", "normal", "tangent"]) {
      geometry.morphAttributes[name] = [0, 1].map(() => new BufferAttribute(sample(3 * geometry.attributes[name].count).map((it) => it / 4), 3));
    }
    const mesh = Object.assign(new THREE.Mesh(geometry), { morphTargetInfluences: [0.3, 0.2] });
    const blend = (name, finish) => each(geometry.attributes[name], (index) => [...finish(mesh.getVertexAttribute(name, index, new Vector3()))]).flat();
    const expected = [
      blend("position", (it) => it.applyMatrix4(MIRROR)),
      blend("normal", (it) => it.applyNormalMatrix(new THREE.Matrix3().getNormalMatrix(MIRROR))),
      blend("tangent", (it) => it.transformDirection(MIRROR)),
    ];
    transformGeometry(geometry, MIRROR);
    const found = [blend("position", (it) => it), blend("normal", (it) => it.normalize()), blend("tangent", (it) => it.normalize())];
    assertNear(found.flat(), expected.flat());
  });
}

test("integer positions that would overflow, or shrink into their steps, become floats", () => {
  for (const matrix of [new Matrix4().fromArray(AFFINE), new Matrix4().makeScale(1e-4, 1e-4, 1e-4), new Matrix4().makeScale(0.2, 1, 1)]) {
    const geometry = knot(STORAGES["normalised bytes"][0]);
    const expected = each(geometry.attributes.position, (index) => [...vectorAt(geometry.attributes.position, index).applyMatrix4(matrix)]);
    assertNear(numbersOf(transformGeometry(geometry, matrix).attributes.position), expected.flat(), 1e-5 * matrix.getMaxScaleOnAxis());
  }
});

test("an attribute that serves twice moves once, or gets a copy for its other meaning", () => {
  const geometry = Object.assign(new THREE.BufferGeometry(), { morphTargetsRelative: true });
  const [position, delta] = [0, 1].map(() => new BufferAttribute(Float32Array.of(1, 2, 3), 3));
  geometry.setAttribute("position", position).morphAttributes.position = [delta, delta, position];
  transformGeometry(geometry, new Matrix4().makeScale(2, 2, 2).setPosition(10, 0, 0));
  assert.deepEqual([position, ...geometry.morphAttributes.position].map(numbersOf), [[12, 4, 6], [2, 4, 6], [2, 4, 6], [2, 4, 6]]);
});

test("interleaved attributes of different types keep each other's results", () => {
  const { buffer } = Float32Array.of(7, 1, 2, 3, 0, 4, 5, 6, 0);
  const [floats, bytes] = [new Float32Array(buffer, 4), new Int8Array(buffer, 4)];
  bytes[12] = bytes[28] = 127;
  const geometry = new THREE.BufferGeometry();
  geometry.setAttribute("position", new THREE.InterleavedBufferAttribute(new THREE.InterleavedBuffer(floats, 4), 3, 0));
  geometry.setAttribute("normal", new THREE.InterleavedBufferAttribute(new THREE.InterleavedBuffer(bytes, 16), 3, 12, true));
  const { position, normal } = transformGeometry(geometry, new Matrix4().makeRotationZ(Math.PI / 2)).attributes;
  assertNear([...numbersOf(position), ...numbersOf(normal)], [-2, 1, 3, -5, 4, 6, 0, 1, 0, 0, 1, 0]);
});

test("a mirror leaves shared indices to their other users, and turns the drawn part of a larger buffer", () => {
  const [first, second] = [knot(), knot()];
  transformGeometry(first.setIndex(second.index), MIRROR);
  assert.ok([...facings(first), ...facings(second)].every(Boolean));
  const partial = new THREE.BufferGeometry().setFromPoints(Array(7).fill(new Vector3()));
  partial.setDrawRange(0, 3);
  assert.deepEqual([...transformGeometry(partial, MIRROR).index.array], [0, 2, 1, 3, 5, 4]);
});

test("after an error the geometry is as it was, and after a transform it is saved by its vertices", () => {
  for (const geometry of [knot(), new THREE.BoxGeometry()]) {
    const before = geometry.attributes.position.array.slice();
    assert.throws(() => transformGeometry(geometry, new Matrix4().fromArray(PROJECTIVE)), { name: "RangeError", message: /projection/ });
    assert.throws(() => transformGeometry(geometry, AFFINE), TypeError);
    assert.deepEqual([geometry.attributes.position.array, geometry.attributes.position.version], [before, 0]);
    assert.equal(transformGeometry(geometry, SHEAR).toJSON().type, "BufferGeometry");
  }
});

function character() {
  const { root, meshes: [mesh], pose } = makeCharacter({ vertices: 300, bones: 9, targets: 3 });
  mesh.geometry.scale(0.4, 0.4, 0.4);
  mesh.bind(mesh.skeleton, SHEAR);
  root.position.set(3, -1, 2);
  root.rotation.set(0.3, 0.2, 0.1);
  pose(1);
  return mesh;
}

function assertPosedAsThree(mesh) {
  const points = each(mesh.geometry.attributes.position, (index) => mesh.getVertexPosition(index, new Vector3()));
  const out = new Float32Array(3 * points.length);
  assert.equal(posedPositions(mesh, out), out);
  assertNear(out, points.flatMap((point) => [...point]));
  assert.equal(computeBoundingBox(mesh), mesh.boundingBox);
  assertNear(corners(mesh.boundingBox), corners(new THREE.Box3().setFromPoints(points)));
}

test("a pose follows each change of the mesh, with or without needsUpdate", () => {
  const mesh = character();
  const { attributes, morphAttributes } = mesh.geometry;
  const changes = [
    () => {},
    () => (mesh.bindMode = THREE.DetachedBindMode),
    () => (mesh.geometry.morphTargetsRelative = false),
    () => (mesh.morphTargetInfluences[1] = 0),
    () => attributes.position.setX(5, 3),
    () => morphAttributes.position[0].setY(7, -4),
    () => attributes.skinIndex.setY(9, 8),
    () => (attributes.skinIndex = new BufferAttribute(Float32Array.from(attributes.skinIndex.array), 4)),
    () => attributes.skinWeight.setXYZW(3, 0.25, 0, 0, 0),
    () => (mesh.bindMode = THREE.AttachedBindMode),
    () => (attributes.skinWeight = inIntegers(Uint8Array)(attributes.skinWeight)),
    () => mesh.skeleton.bones[4].scale.set(1, 2, -1),
    () => mesh.morphTargetInfluences.fill(0),
    () => {
      mesh.skeleton.bones.push(new THREE.Bone());
      mesh.skeleton.boneInverses.push(new Matrix4().makeScale(0, 0, 0).invert());
    },
  ];
  for (const change of changes) {
    change();
    mesh.parent.updateMatrixWorld(true);
    assertPosedAsThree(mesh);
  }
  assertPosedAsThree(Object.assign(new THREE.Mesh(mesh.geometry), { morphTargetInfluences: [0.5, 0, 0.25] }));
});

test("a character far from the origin keeps its digits, and one that is scaled to nothing has an empty box", () => {
  const mesh = character();
  mesh.parent.position.set(1e6, 0, -1e6);
  mesh.parent.updateMatrixWorld(true);
  assertPosedAsThree(mesh);
  mesh.parent.scale.setScalar(0);
  mesh.parent.updateMatrixWorld(true);
  assert.ok(computeBoundingBox(mesh).isEmpty());
});

test("a mesh that cannot be posed is refused", () => {
  const mesh = character();
  assert.throws(() => posedPositions(mesh.geometry), TypeError);
  assert.throws(() => posedPositions(mesh, new Float32Array(3)), RangeError);
  assert.throws(() => computeBoundingBox(new THREE.InstancedMesh(mesh.geometry, mesh.material, 2)), TypeError);
  assert.throws(() => computeBoundingBox(new THREE.SkinnedMesh(mesh.geometry)), /bound to a skeleton/);
  mesh.geometry.attributes.skinIndex.setX(0, 99);
  assert.throws(() => computeBoundingBox(mesh), { name: "RangeError", message: /99/ });
});
