// The scenes of the tests. Each function fills a builder, and says which matrices the scene can bake.

import { MathUtils, Matrix4, Quaternion, Vector3 } from "three";

import { BYTE, SHORT, UNSIGNED_BYTE, UNSIGNED_INT, VERTICES } from "./builder.js";

const COUNT = 12;
const TRIANGLES = [0, 1, 2, 2, 1, 3, 4, 5, 6, 7, 8, 9, 9, 10, 11];

const random = () => 2 * MathUtils.seededRandom() - 1;
const vector = (width = 3, size = 1) => Array.from({ length: width }, () => size * random());
const unit = (width = 3) => ((it) => it.map((part) => part / Math.hypot(...it)))(vector(width));
const rows = (make, count = COUNT) => Array.from({ length: count }, (_, index) => make(index));
const vectors = (size = 1, count = COUNT) => rows(() => vector(3, size), count);
const evenScale = () => Array(3).fill(1.5 + random());
const unevenScale = () => vector().map((part) => 1.5 + part);
const pose = (scale = evenScale) => ({ translation: vector(), rotation: unit(4), scale: scale() });
const matrixOf = ({ translation, rotation, scale }) =>
  new Matrix4().compose(new Vector3(...translation), new Quaternion(...rotation), new Vector3(...scale)).toArray();
const surface = (count = COUNT) => ({
  POSITION: vectors(1, count),
  NORMAL: rows(() => unit(), count),
  TANGENT: rows((index) => [...unit(), index % 2 ? 1 : -1], count),
});
const mapValues = (object, map) => Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]));

const attributes = (b, values = surface()) => mapValues(values, (it) => b.attribute(it));
const mesh = (b, primitive = {}, more = {}) =>
  b.add("meshes", { primitives: [{ attributes: primitive.attributes ?? attributes(b), indices: b.indices(TRIANGLES), ...primitive }], ...more });
const show = (b, ...nodes) => b.add("scenes", { nodes });
const showMesh = (b, index, node = {}) => show(b, b.add("nodes", { mesh: index, ...node }));

/** A sampler with three keys, whose values come from `make`. */
function sampler(b, interpolation, make, options) {
  const tangent = (value) => (value.length === 4 ? vector(4, 0.3) : make().map((part) => 0.3 * part));
  const keys = rows(make, 3).flatMap((value) => (interpolation === "CUBICSPLINE" ? [tangent(value), value, tangent(value)] : [value]));
  return { input: b.accessor([[0], [0.4], [1]]), interpolation, output: b.accessor(keys, options) };
}

/** One animation for each interpolation, which drives all three parts of these nodes. */
function animate(b, nodes, scale = evenScale) {
  for (const interpolation of ["LINEAR", "STEP", "CUBICSPLINE"]) {
    const parts = Object.entries({ translation: () => vector(), rotation: () => unit(4), scale });
    const driven = nodes.flatMap((node) => parts.map(([path, make]) => ({ target: { node, path }, make })));
    b.add("animations", {
      samplers: driven.map(({ make }) => sampler(b, interpolation, make)),
      channels: driven.map(({ target }, index) => ({ sampler: index, target })),
    });
  }
}

function morphed(b, values = surface()) {
  const deltas = (make) => mapValues(values, () => make(vectors(0.4)));
  const targets = [deltas((it) => b.attribute(it)), deltas((it) => b.sparse(it, [1, 4, 11])), deltas((it) => b.sparse(it, [0, 5], vectors(0.3)))];
  return mesh(b, { attributes: attributes(b, values), targets }, { weights: [0.5, 0.8, -0.3] });
}

function rig(b, scale) {
  const hand = b.add("nodes", pose(scale));
  const arm = b.add("nodes", { matrix: matrixOf(pose(scale)), children: [hand] });
  const hips = b.add("nodes", { ...pose(scale), children: [arm] });
  const skin = b.add("skins", { joints: [hips, arm, hand], inverseBindMatrices: b.accessor(rows(() => matrixOf(pose()), 3)) });
  const character = morphed(b);
  Object.assign(b.json.meshes[character].primitives[0].attributes, {
    JOINTS_0: b.attribute(rows((index) => [index % 3, (index + 1) % 3, 0, 0]), UNSIGNED_BYTE),
    WEIGHTS_0: b.attribute(rows(() => [0.875, 0.125, 0, 0])),
  });
  const body = b.add("nodes", { mesh: character, skin });
  show(b, body, hips);
  animate(b, [hips, hand], scale);
  const weights = { input: b.accessor([[0], [1]]), output: b.accessor(rows(() => vector(1), 6)) };
  b.add("animations", { samplers: [weights], channels: [{ sampler: 0, target: { node: body, path: "weights" } }] });
}

function instanced(b, scale) {
  b.use("EXT_mesh_gpu_instancing");
  const parts = { TRANSLATION: vectors(3, 4), ROTATION: rows(() => unit(4), 4), SCALE: rows(scale, 4) };
  const extensions = { EXT_mesh_gpu_instancing: { attributes: mapValues(parts, (it) => b.accessor(it)) } };
  showMesh(b, mesh(b), { ...pose(), extensions });
}

/** The kinds of matrix that a scene bakes without a new root. */
const BAKES = {
  all: () => true,
  similarities: (matrix) => matrix.keepsAngles,
  alongAxes: (matrix) => matrix.keepsAxes,
  both: (matrix) => matrix.keepsAngles && matrix.keepsAxes,
  translations: (matrix) => matrix.onlyShifts,
};

export const SCENES = {
  "every primitive mode, with and without indices"(b) {
    const shared = attributes(b);
    const odd = attributes(b, surface(7));
    const primitives = rows((mode) => mode, 7).flatMap((mode) => [
      { mode, attributes: shared },
      { mode, attributes: shared, indices: b.indices([3, 1, 4, 0, 5, 9], UNSIGNED_BYTE) },
      ...(mode > 4 ? [{ mode, attributes: odd }, { mode, attributes: odd, indices: b.indices([6, 2, 5, 3, 1], UNSIGNED_INT) }] : []),
    ]);
    showMesh(b, b.add("meshes", { primitives }));
    return BAKES.all;
  },

  "one accessor as the indices of triangles, of a strip and of lines"(b) {
    const shared = { attributes: attributes(b), indices: b.indices([0, 1, 2, 3, 4, 5]) };
    showMesh(b, b.add("meshes", { primitives: [4, 5, 1].map((mode) => ({ mode, ...shared })) }));
    return BAKES.all;
  },

  "interleaved attributes over many blocks"(b) {
    const count = 21000;
    showMesh(b, b.add("meshes", { primitives: [{ attributes: b.interleaved({ TEXCOORD_0: rows(() => vector(2), count), ...surface(count) }) }] }));
    return BAKES.all;
  },

  "accessors that share their bytes"(b) {
    const first = attributes(b);
    const twin = (accessor) => b.add("accessors", b.json.accessors[accessor]);
    // The positions again, and the normals as positions and as a morph delta.
    const others = [mesh(b, { attributes: mapValues(first, twin) }), mesh(b, { attributes: { POSITION: twin(first.NORMAL) } })];
    const withDelta = mesh(b, { attributes: first, targets: [{ POSITION: twin(first.NORMAL) }] }, { weights: [0.5] });
    show(b, ...[...others, withDelta].map((index) => b.add("nodes", { mesh: index })));
    return BAKES.all;
  },

  "dense and sparse morph targets"(b) {
    showMesh(b, morphed(b));
    return BAKES.all;
  },

  "sparse positions, with and without a base"(b) {
    const positions = [b.sparse(vectors(), [2, 3], vectors()), b.sparse(vectors(), [0, 1, 2, 5, 6, 8, 10])];
    show(b, ...positions.map((POSITION) => b.add("nodes", { mesh: mesh(b, { attributes: { POSITION } }) })));
    return BAKES.all;
  },

  "deltas that two meshes with other normals share"(b) {
    const targets = [mapValues(surface(), () => b.attribute(vectors(0.4)))];
    show(b, ...rows(() => b.add("nodes", { mesh: mesh(b, { targets }, { weights: [0.7] }) }), 2));
    return BAKES.all;
  },

  "quantised normals, tangents and deltas"(b) {
    b.use("KHR_mesh_quantization", true);
    const { POSITION, NORMAL, TANGENT } = surface();
    const quantised = { POSITION: b.attribute(POSITION), NORMAL: b.attribute(NORMAL, SHORT), TANGENT: b.attribute(TANGENT, SHORT) };
    const targets = [{ POSITION: b.attribute(vectors(), BYTE), NORMAL: b.attribute(vectors(), SHORT) }];
    showMesh(b, mesh(b, { attributes: quantised, targets }, { weights: [0.3] }));
    return BAKES.all;
  },

  "normals and tangents in bytes"(b) {
    b.use("KHR_mesh_quantization", true);
    const { POSITION, NORMAL, TANGENT } = surface(900);
    showMesh(b, mesh(b, { attributes: { POSITION: b.attribute(POSITION), NORMAL: b.attribute(NORMAL, BYTE), TANGENT: b.attribute(TANGENT, BYTE) } }));
    return BAKES.all;
  },

  "quantised positions"(b) {
    b.use("KHR_mesh_quantization", true);
    const steps = rows(() => vector(3, 900).map(Math.round));
    const POSITION = b.accessor(steps, { componentType: SHORT, target: VERTICES, normalized: false });
    showMesh(b, mesh(b, { attributes: { POSITION } }), { scale: [0.001, 0.001, 0.001] });
    return BAKES.translations;
  },

  "nodes that only translate and scale uniformly"(b) {
    const leaf = b.add("nodes", { mesh: mesh(b), matrix: matrixOf({ ...pose(), rotation: [0, 0, 0, 1] }) });
    const root = b.add("nodes", { translation: vector(), scale: [-2, -2, -2], children: [leaf] });
    show(b, root);
    b.add("animations", { samplers: [sampler(b, "CUBICSPLINE", () => vector())], channels: [{ sampler: 0, target: { node: root, path: "translation" } }] });
    return BAKES.all;
  },

  "nodes that scale non-uniformly and do not rotate"(b) {
    showMesh(b, mesh(b), { translation: vector(), scale: [1, -2, 3] });
    return BAKES.alongAxes;
  },

  "a rigged, morphed and animated character"(b) {
    rig(b, evenScale);
    return BAKES.similarities;
  },

  "a character whose joints stretch"(b) {
    rig(b, unevenScale);
    return BAKES.both;
  },

  "samplers and accessors that serve several ends"(b) {
    const factors = b.accessor(rows(unevenScale, COUNT), { target: VERTICES });
    const child = b.add("nodes", { mesh: mesh(b, { targets: [{ POSITION: factors }] }, { weights: [0.5] }) });
    const root = b.add("nodes", { children: [child] });
    show(b, root);
    const scales = { input: b.accessor(rows((index) => [index / COUNT])), output: factors };
    const samplers = [sampler(b, "CUBICSPLINE", () => vector()), scales, sampler(b, "LINEAR", () => unit(4), { componentType: SHORT })];
    const driven = [[0, root, "translation"], [0, child, "translation"], [1, child, "scale"], [2, root, "rotation"]];
    b.add("animations", { samplers, channels: driven.map(([index, node, path]) => ({ sampler: index, target: { node, path } })) });
    return BAKES.both;
  },

  "several scenes that share a root"(b) {
    const [first, shared, last] = rows(() => b.add("nodes", { mesh: mesh(b), ...pose() }), 3);
    show(b, first, shared);
    b.json.scene = show(b, shared, last);
    return BAKES.similarities;
  },

  "cameras and lights"(b) {
    b.use("KHR_lights_punctual");
    const lights = [{ type: "spot", spot: {}, range: 7 }, { type: "directional" }, { type: "point", range: 3 }];
    b.json.extensions = { KHR_lights_punctual: { lights: lights.map((light, id) => ({ ...light, extras: { id } })) } };
    const lit = (light) => ({ extensions: { KHR_lights_punctual: { light } } });
    const lenses = { perspective: { yfov: 1, znear: 0.1, zfar: 50 }, orthographic: { xmag: 2, ymag: 3, znear: 0, zfar: 9 } };
    const [wide, flat] = Object.entries(lenses).map(([type, lens], id) => b.add("cameras", { type, [type]: lens, extras: { id: 3 + id } }));
    const leaves = [{ camera: wide, ...pose() }, { ...lit(1), matrix: matrixOf(pose()) }, { ...lit(2), translation: vector() }];
    const children = leaves.map((leaf) => b.add("nodes", leaf));
    const root = b.add("nodes", { camera: flat, mesh: mesh(b), ...lit(0), children });
    show(b, root);
    animate(b, [root, children[0]]);
    return BAKES.similarities;
  },

  "instances"(b) {
    instanced(b, evenScale);
    return BAKES.similarities;
  },

  "instances that share an accessor with an animation, on a node with a light"(b) {
    b.use("EXT_mesh_gpu_instancing");
    b.use("KHR_lights_punctual");
    b.json.extensions = { KHR_lights_punctual: { lights: [{ type: "directional" }] } };
    const translations = sampler(b, "LINEAR", () => vector());
    const extensions = { KHR_lights_punctual: { light: 0 }, EXT_mesh_gpu_instancing: { attributes: { TRANSLATION: translations.output } } };
    showMesh(b, mesh(b), { extensions, ...pose() });
    b.add("animations", { samplers: [translations], channels: [{ sampler: 0, target: { node: 0, path: "translation" } }] });
    return BAKES.similarities;
  },

  "instances that stretch"(b) {
    instanced(b, unevenScale);
    return BAKES.both;
  },
};
