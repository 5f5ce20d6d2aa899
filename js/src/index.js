// Affinery transforms points, directions, normals and tangents in bulk. See docs/javascript.md.

export { MorphTargets } from "./morph.js";
export { Palette } from "./palette.js";
export { Transform } from "./transform.js";
export { reverseWinding } from "./winding.js";

/** @typedef {import("./matrices.js").BoundMatrices} BoundMatrices */
/** @typedef {import("./matrices.js").Bounds} Bounds */
/** @typedef {import("./morph.js").Morphed} Morphed */
/** @typedef {import("./morph.js").MorphTarget} MorphTarget */
/** @typedef {import("./layouts.js").PerVertex} PerVertex */
/** @typedef {import("./morph.js").Source} Source */
/** @typedef {import("./layouts.js").VertexFormat} VertexFormat */
/** @typedef {import("./layouts.js").VertexView} VertexView */
/** @typedef {import("./layouts.js").Vertices} Vertices */
