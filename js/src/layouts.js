// What a typed array or a view holds, and where: its layout.

import { onlyKeys, typeOf, whole } from "./checks.js";

/**
 * The vertex formats, in the order of the library's `VertexFormat::ALL`. Each has its bytes for one component, or
 * minus its bytes for a whole vertex.
 */
const SIZES = /** @type {const} */ ({
  float16: 2, float32: 4, float64: 8, uint8: 1, sint8: 1, uint16: 2, sint16: 2,
  unorm8: 1, unorm16: 2, snorm8: 1, snorm16: 2, snorm10_10_10_2: -4, octahedral8: -2, octahedral16: -4,
});
const FORMATS = /** @type {VertexFormat[]} */ (Object.keys(SIZES));
const FORMAT_SIZES = Object.values(SIZES);
export const [FLOAT32, FLOAT64] = [codeOf("float32"), codeOf("float64")];

/** The types of joints, weights and indices, in the order of `NUMBER_TYPES` in `js/wasm`. */
const NUMBER_TYPES = ["Uint8Array", "Uint16Array", "Uint32Array", "Float32Array", "Float64Array"];

/** @type {Partial<Record<string, VertexFormat>>} */
const FLOAT_FORMATS = { Float16Array: "float16", Float32Array: "float32", Float64Array: "float64" };

/** @typedef {keyof typeof SIZES} VertexFormat */

/**
 * @typedef {object} VertexView Vertices anywhere in an array, in any format.
 * @property {ArrayBufferView} data
 * @property {VertexFormat} [format] An array of floats has its own by default.
 * @property {number} [byteOffset] From the start of `data` to the first vertex.
 * @property {number} [byteStride] From the start of one vertex to that of the next. By default they are packed.
 * @property {number} [count] By default, as many as fit.
 * @property {boolean} [clamp] For an `out`: results that do not fit the format are clamped, and are no error.
 */

/** @typedef {Float32Array | Float64Array | VertexView} Vertices Packed floats, or a view. */

/** @typedef {Uint8Array | Uint16Array | Uint32Array | Float32Array | Float64Array} NumberArray */

/**
 * @typedef {NumberArray | { data: NumberArray, byteOffset?: number, byteStride?: number, count?: number }} PerVertex
 * Joints, weights or indices. They are packed, or placed as in a {@link VertexView}.
 */

/**
 * @typedef {object} Layout Rows that are known to lie within their array.
 * @property {ArrayBufferView} data
 * @property {number} start In bytes, as are the next two.
 * @property {number} stride
 * @property {number} size
 * @property {number} count
 * @property {number} code That of the format, or of the type of the numbers.
 * @property {number} width The components or numbers in a row.
 */

/**
 * @param {VertexFormat} format
 * @returns {number}
 */
export function codeOf(format) {
  return FORMATS.indexOf(format);
}

/**
 * @param {number} code
 * @param {number} components
 * @returns {number} The bytes of one vertex.
 */
export function sizeOf(code, components) {
  const size = FORMAT_SIZES[code];
  return size < 0 ? -size : size * components;
}

/**
 * @param {Layout} layout
 * @returns {number} The bytes from the first row's start to the last row's end.
 */
export function byteLengthOf({ count, stride, size }) {
  return count === 0 ? 0 : (count - 1) * stride + size;
}

/**
 * @param {Vertices} vertices
 * @param {number} components
 * @param {string} name
 * @returns {Layout}
 */
export function vertexLayout(vertices, components, name) {
  const view = asView(vertices, name, ["data", "format", "byteOffset", "byteStride", "count", "clamp"]);
  const format = view.format ?? FLOAT_FORMATS[typeOf(view.data)];
  if (format === undefined) {
    throw new TypeError(`${name} is a ${typeOf(view.data)}, so it needs a format, as in { data, format: "snorm16" }`);
  }
  const code = codeOf(format);
  if (code < 0) throw new RangeError(`the format of ${name} must be one of ${FORMATS.join(", ")}, not ${JSON.stringify(format)}`);
  return placed(view, sizeOf(code, components), code, components, name);
}

/**
 * @param {PerVertex} numbers
 * @param {number} width
 * @param {string} name
 * @returns {Layout}
 */
export function numberLayout(numbers, width, name) {
  const view = asView(numbers, name, ["data", "byteOffset", "byteStride", "count"]);
  const code = NUMBER_TYPES.indexOf(typeOf(view.data));
  if (code < 0) throw new TypeError(`${name} must be one of ${NUMBER_TYPES.join(", ")}, not ${typeOf(view.data)}`);
  return placed(view, width * /** @type {NumberArray} */ (view.data).BYTES_PER_ELEMENT, code, width, name);
}

/**
 * @param {ArrayBufferView | VertexView} given
 * @param {string} name
 * @param {string[]} keys
 * @returns {VertexView}
 */
function asView(given, name, keys) {
  if (ArrayBuffer.isView(given)) return { data: given };
  if (typeOf(given) !== "Object" || !ArrayBuffer.isView(given.data)) {
    throw new TypeError(`${name} must be a typed array, or an object with one as its data, not ${typeOf(given)}`);
  }
  onlyKeys(given, name, keys);
  return given;
}

/**
 * @param {VertexView} view
 * @param {number} size
 * @param {number} code
 * @param {number} width
 * @param {string} name
 * @returns {Layout}
 */
function placed({ data, byteOffset, byteStride, count }, size, code, width, name) {
  const start = byteOffset === undefined ? 0 : whole(byteOffset, `the byteOffset of ${name}`);
  const stride = byteStride === undefined ? size : whole(byteStride, `the byteStride of ${name}`);
  const room = data.byteLength - start;
  if (stride < size) throw new RangeError(`the byteStride of ${name} is ${stride}, but each of its vertices has ${size} bytes`);
  if (count === undefined && stride === size && room % size !== 0) {
    throw new RangeError(`${name} has ${room} bytes, which is not a whole number of vertices of ${width} components in ${size} bytes`);
  }
  const rows = count === undefined ? Math.max(0, Math.floor((room - size) / stride) + 1) : whole(count, `the count of ${name}`);
  const layout = { data, start, stride, size, count: rows, code, width };
  if (byteLengthOf(layout) > room) {
    throw new RangeError(`${name} needs ${start + byteLengthOf(layout)} bytes, but its data has ${data.byteLength}`);
  }
  return layout;
}
