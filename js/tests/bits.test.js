// JavaScript gives the bits of the other languages.

import assert from "node:assert/strict";
import { test } from "node:test";

import { MorphTargets, Palette, Transform } from "affinery";
import { transformGeometry } from "affinery/three";
import { BufferAttribute, BufferGeometry, Matrix4 } from "three";

import { AFFINE, PROJECTIVE, sample } from "./support.js";

const ALL = 2n ** 64n - 1n;

function hashed(words) {
  return words.reduce((hash, word) => {
    const mixed = ((hash ^ word) * 0x100_0000_01b3n) & ALL;
    return ((mixed << 23n) | (mixed >> 41n)) & ALL;
  }, 0xcbf2_9ce4_8422_2325n);
}

/** The vertices of `tests/library/backends.rs`. Every seventh has random bits. */
function seeded(width, Floats) {
  const floats = new Floats(1003 * width);
  const bits = Floats === Float32Array ? new Uint32Array(floats.buffer) : new BigUint64Array(floats.buffer);
  for (const place of floats.keys()) {
    const vertex = Math.floor(place / width);
    const word = hashed([BigInt(vertex), BigInt(place % width), 1n, 2n]);
    if (vertex % 7 > 0) floats[place] = Number(BigInt.asIntN(64, word)) / 1e17;
    else bits[place] = Floats === Float32Array ? Number(BigInt.asUintN(32, word)) : word;
  }
  return floats;
}

const hashOf = (numbers) => hashed(Array.from(numbers, (it) => (Number.isNaN(it) ? ALL : new BigUint64Array(Float64Array.of(it).buffer)[0])));

test("each meaning has the hash that the library records", () => {
  const [model, camera] = [AFFINE, PROJECTIVE].map(Transform.fromArray);
  const { min, max } = model.bounds(seeded(3, Float32Array));
  const geometry = new BufferGeometry();
  ["position", "normal"].forEach((name) => geometry.setAttribute(name, new BufferAttribute(seeded(3, Float32Array), 3)));
  const { position, normal } = transformGeometry(geometry, new Matrix4().fromArray(AFFINE)).attributes;
  const recorded = [
    [model.points(seeded(3, Float32Array)), 0x0c5d_2388_7888_8d15n],
    [position.array, 0x0c5d_2388_7888_8d15n],
    [model.points(seeded(3, Float64Array)), 0x8317_7989_2299_a06cn],
    [camera.points(seeded(3, Float32Array)), 0x13de_8db0_5328_b4e6n],
    [camera.points(seeded(3, Float64Array)), 0x6a66_09ae_96f7_b170n],
    [model.directions(seeded(3, Float32Array)), 0x39d9_33b4_23c8_de79n],
    [model.normals(seeded(3, Float32Array)), 0x19e3_7916_469e_db20n],
    [normal.array, 0x19e3_7916_469e_db20n],
    [model.tangents(seeded(4, Float32Array)), 0xd6cd_3f85_4b13_31dbn],
    [[...min, ...max], 0x118b_4ab9_cae5_0905n],
  ];
  assert.deepEqual(recorded.map(([result]) => hashOf(result)), recorded.map(([, hash]) => hash));
});

/** A sum of products as the manual defines it: from left to right, with each step rounded to a float. */
const sumOfProducts = (pairs) => pairs.map(([a, b]) => Math.fround(a * b)).reduce((sum, term) => Math.fround(sum + term));

test("a morphed and skinned mesh has the bits of the formula", () => {
  const count = 333;
  const [rest, smile, frown] = [3, 3, 3].map((width) => sample(width * count));
  const matrices = sample(5 * 16).map((entry, place) => (place % 4 < 3 ? entry : Number(place % 16 === 15)));
  const [joints, weights] = [Uint8Array.from(sample(4 * count), (it) => 2.49 * (it + 1)), sample(4 * count)];
  const blend = rest.map((part, place) => sumOfProducts([[part, 1], [smile[place], 0.75], [frown[place], -0.375]]));
  const expected = blend.map((_, place) => {
    const [vertex, row] = [Math.floor(place / 3), place % 3];
    const entry = (column) => sumOfProducts([0, 1, 2, 3].map((it) => [weights[4 * vertex + it], matrices[16 * joints[4 * vertex + it] + 4 * column + row]]));
    return sumOfProducts([0, 1, 2, 3].map((column) => [entry(column), column < 3 ? blend[3 * vertex + column] : 1]));
  });
  const morphed = new MorphTargets([smile, frown]).blend(rest, [0.75, -0.375]);
  assert.deepEqual(morphed.toArray(), blend);
  assert.deepEqual(new Palette(matrices).skin(joints, weights).points(morphed), expected);
});
