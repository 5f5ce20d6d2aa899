// The layouts of three.js's attributes.

import { typeOf } from "../checks.js";
import { byteLengthOf, codeOf, FLOAT32, sizeOf } from "../layouts.js";

/** @import { BufferAttribute, InterleavedBufferAttribute } from "three" */
/** @import { Layout, VertexFormat } from "../layouts.js" */

/** @typedef {BufferAttribute | InterleavedBufferAttribute} Attribute */

/**
 * For each type of array, its format, and its format if the attribute is normalised.
 * @type {Partial<Record<string, [VertexFormat, VertexFormat]>>}
 */
const FORMATS = {
  Float16Array: ["float16", "float16"],
  Float32Array: ["float32", "float32"],
  Float64Array: ["float64", "float64"],
  Int8Array: ["sint8", "snorm8"],
  Int16Array: ["sint16", "snorm16"],
  Uint8Array: ["uint8", "unorm8"],
  Uint8ClampedArray: ["uint8", "unorm8"],
  Uint16Array: ["uint16", "unorm16"],
};

/**
 * @param {Attribute} attribute
 * @param {string} name
 * @returns {number} The code of its vertex format.
 */
export function formatOf(attribute, name) {
  if (attribute.array instanceof Float32Array) return FLOAT32;
  const format = "isFloat16BufferAttribute" in attribute ? "float16" : FORMATS[typeOf(attribute.array)]?.[Number(attribute.normalized)];
  if (format) return codeOf(format);
  throw new TypeError(`the attribute ${name} must have an array of floats, or of integers of 8 or 16 bits, not ${typeOf(attribute.array)}`);
}

/**
 * @param {Attribute} attribute
 * @param {number} width How many numbers of each item are read.
 * @param {string} name
 * @returns {{ byteOffset: number, byteStride: number, count: number }}
 */
export function placeOf(attribute, width, name) {
  const { array, itemSize, count } = attribute;
  if (itemSize < width) throw new RangeError(`the attribute ${name} must have an itemSize of ${width}, not ${itemSize}`);
  if (!Number.isInteger(count)) throw new RangeError(`the attribute ${name} has ${array.length} numbers, which are no whole items`);
  const isInterleaved = "isInterleavedBufferAttribute" in attribute;
  const byteOffset = isInterleaved ? attribute.offset * array.BYTES_PER_ELEMENT : 0;
  return { byteOffset, byteStride: (isInterleaved ? attribute.data.stride : itemSize) * array.BYTES_PER_ELEMENT, count };
}

/**
 * @param {Attribute} attribute
 * @param {number} width
 * @param {string} name
 * @returns {Layout}
 */
export function layoutOf(attribute, width, name) {
  const code = formatOf(attribute, name);
  const { byteOffset, byteStride, count } = placeOf(attribute, width, name);
  const layout = { data: attribute.array, start: byteOffset, stride: byteStride, size: sizeOf(code, width), count, code, width };
  if (!(byteOffset >= 0 && byteStride >= layout.size && byteOffset + byteLengthOf(layout) <= attribute.array.byteLength) && count !== 0) {
    throw new RangeError(`the ${count} items of the attribute ${name} do not lie apart within its array`);
  }
  return layout;
}
