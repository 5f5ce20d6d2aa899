// Faster forms of three.js's loops over vertices. See docs/javascript.md.

export { transformGeometry } from "./geometry.js";
export { computeBoundingBox, posedPositions } from "./posing.js";
