// `affinery` on typed arrays: layouts, formats, errors and memory.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { URL } from "node:url";
import { runInNewContext } from "node:vm";

import { MorphTargets, Palette, reverseWinding, Transform } from "affinery";

import { BASE64 } from "../dist/binary.js";
import { assertNear, PROJECTIVE } from "./support.js";

const floats = (...numbers) => Float32Array.from(numbers);
const TWICE = Transform.scale([2, 2, 2]);
const shift = (x) => Transform.translation([x, 0, 0]);

test("transforms are made, composed and inverted", async () => {
  const step = Transform.rotation([0, 0, 1], Math.PI / 2).andThen(shift(10));
  assertNear(step.points(floats(1, 2, 3)), [8, 1, 3]);
  assertNear(step.inverse().points(floats(8, 1, 3)), [1, 2, 3]);
  const node = Transform.fromScaleRotationTranslation([-2, 3, 4], [0, 0, 1, 0], [5, 6, 7]);
  assert.deepEqual(node.toArray(), [2, 0, 0, 0, 0, -3, 0, 0, 0, 0, 4, 0, 5, 6, 7, 1]);
  assert.deepEqual([node.mirrors(), Transform.IDENTITY.mirrors()], [true, false]);
  assert.equal(await node, node);
});

test("a result goes to new floats, to out, or over its source", () => {
  const [points, out] = [floats(1, 2, 3), new Float64Array(3)];
  assert.deepEqual(TWICE.points(points), floats(2, 4, 6));
  assert.equal(shift(5e6 + 0.125).points(points, out), out);
  assert.deepEqual([...out], [5_000_001.125, 2, 3]);
  assert.equal(TWICE.points(points, points), points);
  assert.deepEqual(points, floats(2, 4, 6));
  assert.deepEqual([TWICE.points(floats()), TWICE.bounds(floats())], [floats(), null]);
});

test("the source and out may overlap, be shared, or come from another realm", () => {
  const shared = new Float32Array(new SharedArrayBuffer(28));
  shared.set([1, 2, 3, 4, 5, 6]);
  TWICE.points(shared.subarray(0, 6), shared.subarray(1));
  assert.deepEqual([...shared], [1, 2, 4, 6, 8, 10, 12]);
  assert.deepEqual(TWICE.points(runInNewContext("Float32Array.of(1, 2, 3)")), floats(2, 4, 6));
});

test("a view has an offset, a stride and a count, and the rest of its array stays", () => {
  const data = floats(9, 1, 2, 3, 9, 4, 5, 6, 9, 7, 8, 9);
  const view = { data, byteOffset: 4, byteStride: 16, count: 2 };
  TWICE.points(view, view);
  assert.deepEqual(data, floats(9, 2, 4, 6, 9, 8, 10, 12, 9, 7, 8, 9));
  assert.deepEqual(TWICE.bounds({ data, byteOffset: 4, byteStride: 16 }), { min: [4, 8, 12], max: [16, 20, 24] });
});

test("each format holds the vector +x as its definition says", () => {
  const stored = {
    float16: Uint16Array.of(0x3c00, 0, 0), uint8: Uint8Array.of(1, 0, 0), sint8: Int8Array.of(1, 0, 0),
    uint16: Uint16Array.of(1, 0, 0), sint16: Int16Array.of(1, 0, 0), unorm8: Uint8Array.of(255, 0, 0),
    unorm16: Uint16Array.of(65535, 0, 0), snorm8: Int8Array.of(127, 0, 0), snorm16: Int16Array.of(32767, 0, 0),
    snorm10_10_10_2: Uint32Array.of(511), octahedral8: Int8Array.of(127, 0), octahedral16: Int16Array.of(32767, 0),
  };
  for (const [format, data] of Object.entries(stored)) {
    const meaning = format.startsWith("octahedral") ? "normals" : "points";
    assert.deepEqual(Transform.IDENTITY[meaning]({ data, format }), floats(1, 0, 0), format);
    assert.deepEqual(Transform.IDENTITY[meaning](floats(1, 0, 0), { data: data.map(() => 0), format }).data, data, format);
  }
});

test("results that do not fit are an error, unless clamping is asked for", () => {
  const out = { data: Int8Array.of(7, 7, 7), format: "sint8" };
  assert.throws(() => TWICE.points(floats(100, 1, -2), out), { name: "RangeError", message: /1 of the 1 results do not fit/ });
  assert.deepEqual([...out.data], [7, 7, 7]);
  assert.deepEqual([...TWICE.points(floats(100, 1, -2), { ...out, clamp: true }).data], [127, 2, -4]);
});

test("deltas stay in proportion to their vectors, and a mirror turns triangles over", () => {
  const stretch = Transform.scale([4, 3, 1]);
  assert.deepEqual(stretch.normalDeltas(floats(1, 0, 0), floats(0, 0.75, 0)), floats(0, 1, 0));
  assert.deepEqual(stretch.tangentDeltas(floats(1, 0, 0, 1), floats(0, 1, 0)), floats(0, 0.75, 0));
  assert.deepEqual(reverseWinding(Uint16Array.of(0, 1, 2, 3, 4, 5)), Uint16Array.of(0, 2, 1, 3, 5, 4));
});

test("a skin takes interleaved integers, and morph targets may be sparse", () => {
  const data = Uint8Array.of(0, 1, 51, 51, 1, 0, 255, 0);
  const skin = new Palette([shift(10), shift(20)]).skin({ data, byteStride: 4 }, { data, byteOffset: 2, byteStride: 4 }, { jointsPerVertex: 2, normalize: true });
  const targets = new MorphTargets([floats(0, 1, 0, 0, 1, 0), { indices: Uint8Array.of(1), deltas: floats(0, 0, 8) }]);
  assert.deepEqual([targets.length, targets.vertexCount], [2, 2]);
  assertNear(skin.points(targets.blend(new Float32Array(6), [0, 0.5])), [15, 0, 0, 20, 0, 4]);
  assertNear(skin.tangents(targets.blend(floats(0, 0, 0, -1, 0, 0, 0, 1), [2, 0])), [0, 1, 0, -1, 0, 1, 0, 1]);
});

test("a bad call names its cause, and leaves the module working", () => {
  const [point, palette] = [floats(1, 2, 3), new Palette([TWICE])];
  const refusals = [
    [TypeError, /typed array/, () => TWICE.points([1, 2, 3])],
    [TypeError, /needs a format/, () => TWICE.points(new Int16Array(3))],
    [TypeError, /no option "stride"/, () => TWICE.points({ data: point, stride: 12 })],
    [TypeError, /elements\[0\] must be a number/, () => Transform.fromArray(Array(16).fill("1"))],
    [TypeError, /static methods/, () => new Transform(PROJECTIVE)],
    [RangeError, /16 numbers, not 9/, () => Transform.fromArray(new Float32Array(9))],
    [RangeError, /not a whole number of vertices/, () => TWICE.points(new Float32Array(4))],
    [RangeError, /needs 24 bytes, but its data has 12/, () => TWICE.points({ data: point, count: 2 })],
    [RangeError, /byteStride of the source is 8/, () => TWICE.points({ data: point, byteStride: 8 })],
    [RangeError, /whole number from 0/, () => TWICE.points({ data: point, byteOffset: -4 })],
    [RangeError, /must be one of float16/, () => TWICE.points({ data: point, format: "half" })],
    [RangeError, /at most 1 GiB/, () => TWICE.points(new Float32Array(3 * 2 ** 27))],
    [RangeError, /float64 is only for/, () => TWICE.normals(new Float64Array(3))],
    [RangeError, /1\b.*\b2|2\b.*\b1/, () => TWICE.points(point, new Float32Array(6))],
    [RangeError, /projection/, () => Transform.fromArray(PROJECTIVE).normals(point)],
    [RangeError, /singular|flatten/, () => Transform.scale([1, 1, 0]).inverse()],
    [RangeError, /projection/, () => new Palette(PROJECTIVE)],
    [RangeError, /\b7\b/, () => palette.skin(Uint8Array.of(7, 0, 0, 0), floats(1, 0, 0, 0)).points(point)],
    [RangeError, /target 1\b/, () => new MorphTargets([point, new Float32Array(6)])],
    [RangeError, /target 0\b/, () => new MorphTargets([point]).blend(point, [NaN]).toArray()],
    [RangeError, /triangle/, () => reverseWinding(new Uint16Array(4))],
  ];
  for (const [type, message, call] of refusals) {
    assert.throws(call, { name: type.name, message });
    assert.deepEqual(TWICE.points(point), floats(2, 4, 6));
  }
});

test("no result dies when the module's memory grows, and a million calls leave that as it was", () => {
  const [early, palette] = [TWICE.points(floats(1, 2, 3)), new Palette([TWICE])];
  assert.equal(TWICE.points(new Float32Array(6e6).fill(1)).at(-1), 2);
  assert.deepEqual(early, floats(2, 4, 6));
  // Node counts the memory of WebAssembly as external, and not among its array buffers.
  const moduleBytes = () => ((usage) => usage.external - usage.arrayBuffers)(process.memoryUsage());
  const [before, out] = [moduleBytes(), new Float32Array(3)];
  const [skin, targets] = [palette.skin(new Uint8Array(4), floats(1, 0, 0, 0)), new MorphTargets([early])];
  for (let call = 0; call < 1e6; call++) {
    if (call % 16 === 0) skin.normals(targets.blend(early, [1]), out);
    else if (call % 64 === 1) assert.throws(() => TWICE.points(early, floats()));
    else TWICE.points(early, out);
  }
  assert.deepEqual(out, floats(4, 8, 12));
  assert.ok(moduleBytes() - before < 2 ** 20);
});

test("the module is under 500 kB, and has no path of the machine that built it", () => {
  const binary = atob(BASE64);
  assert.ok(binary.length < 500_000, `it has ${binary.length} bytes`);
  assert.ok(!binary.includes(".cargo/") && !binary.includes(new URL("../..", import.meta.url).pathname));
});

test("the examples of the README and the manual run", async () => {
  const pages = ["README.md", "docs/javascript.md"].map((page) => readFileSync(new URL(`../../${page}`, import.meta.url), "utf8"));
  const examples = pages.flatMap((page) => [...page.matchAll(/^```js\n(.*?)^```/gms)].map(([, code]) => code));
  assert.ok(examples.length >= 3);
  for (const code of examples) {
    // A line such as `value; // 1,2,3` states what that value prints as.
    const checked = code.replace(/^(.+); \/\/ ([-\d.,]+)$/gm, (_, value, text) => `assert.equal(String(${value}), "${text}");`);
    const resolved = checked.replace(/from "(.+)"/g, (_, name) => `from "${import.meta.resolve(name)}"`);
    await import(`data:text/javascript,${encodeURIComponent(`import assert from "node:assert/strict";${resolved}`)}`);
  }
});
