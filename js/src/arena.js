// The WebAssembly module, and the part of its memory that holds the arrays of one call.
//
// A call begins with an empty arena, copies its arrays in, runs the module, and copies its results out. So no result
// lives in the module's memory, nothing has to be freed, and a call that fails has written nothing.

import { BASE64 } from "../dist/binary.js";

/** @typedef {number} Place A position in the arena, in bytes. 0 stands for none. */

/**
 * @typedef {"transform" | "transform_packed" | "transform_deltas" | "bounds" | "bounding_sphere" | "copy" | "check_palette"
 *   | "find_used_bones" | "bind_palette" | "reverse_winding" | "reversed_winding_of_vertices" | "from_columns"
 *   | "from_parts" | "from_rotation" | "compose" | "invert" | "to_columns" | "mirrors"} Entry The functions of `js/wasm`.
 */

/**
 * @typedef {Record<Entry, (...words: number[]) => number>
 *   & { memory: WebAssembly.Memory, reserve: (len: number) => number, message: () => number }} Exports
 */

/** Each place is a multiple of this, which suits any number and SIMD. */
const ALIGNMENT = 16;
/** A 32-bit module has 4 GiB, and the arena needs room to move when it grows. */
const MOST_BYTES = 2 ** 30;
const LEAST_BYTES = 2 ** 16;

/** @type {WebAssembly.Module | undefined} */
let compiled;
/** @type {Exports | undefined} */
let instance;
let [address, capacity, used] = [0, 0, 0];
let [bytes, words, singles, doubles] = [new Uint8Array(), new Uint32Array(), new Float32Array(), new Float64Array()];

/** @returns {Exports} */
function module() {
  if (instance) return instance;
  compiled ??= new WebAssembly.Module(decoded(BASE64));
  return (instance = /** @type {Exports} */ (new WebAssembly.Instance(compiled).exports));
}

/** @param {string} base64 */
function decoded(base64) {
  const text = atob(base64);
  return new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
}

/** A view dies when the module's memory grows. */
function renewViews() {
  const { buffer } = module().memory;
  bytes = new Uint8Array(buffer, address, capacity);
  words = new Uint32Array(buffer, address, capacity / 4);
  singles = new Float32Array(buffer, address, capacity / 4);
  doubles = new Float64Array(buffer, address, capacity / 8);
}

function grow() {
  if (used > MOST_BYTES) throw new RangeError("the arrays of one call must be at most 1 GiB together; split them");
  const wanted = Math.min(Math.max(used, 2 * capacity, LEAST_BYTES), MOST_BYTES);
  const start = module().reserve(wanted) >>> 0;
  if (start !== 0) [address, capacity] = [start, wanted];
  renewViews();
  if (start === 0) throw new RangeError(`there is no memory for the ${used} bytes of this call; split its arrays`);
}

/** Begins a call. All places of the call before are void. */
export function begin() {
  used = ALIGNMENT;
}

/**
 * @param {number} byteLength
 * @returns {Place} Room with any content.
 */
export function allocate(byteLength) {
  const place = used;
  used += Math.ceil(byteLength / ALIGNMENT) * ALIGNMENT;
  if (used > capacity) grow();
  return place;
}

/**
 * @param {ArrayBufferView} view
 * @param {number} start
 * @param {number} byteLength
 */
function bytesOf(view, start, byteLength) {
  return new Uint8Array(view.buffer, view.byteOffset + start, byteLength);
}

/**
 * Copies bytes of `view` in.
 * @param {ArrayBufferView} view
 * @returns {Place}
 */
export function put(view, start = 0, byteLength = view.byteLength) {
  // Whole arrays of floats are the usual case, and making a view of bytes would take longer than copying a small one.
  if (view instanceof Float32Array && byteLength === 4 * view.length) return putSingles(view);
  const place = allocate(byteLength);
  if (byteLength > 0) bytes.set(bytesOf(view, start, byteLength), place);
  return place;
}

/**
 * Copies bytes out, into `view`.
 * @param {Place} place
 * @param {ArrayBufferView} view
 */
export function take(place, view, start = 0, byteLength = view.byteLength) {
  if (byteLength === 0) return;
  if (view instanceof Float32Array && byteLength === 4 * view.length) takeSingles(place, view);
  else bytesOf(view, start, byteLength).set(bytes.subarray(place, place + byteLength));
}

/**
 * @param {Float32Array} array
 * @returns {Place}
 */
export function putSingles(array) {
  const place = allocate(4 * array.length);
  if (array.length > 0) singles.set(array, place >>> 2);
  return place;
}

/**
 * @param {Place} place
 * @param {Float32Array} array
 */
export function takeSingles(place, array) {
  const first = place >>> 2;
  if (array.length > 0) array.set(singles.subarray(first, first + array.length));
}

/**
 * @param {Place} place Room for the numbers, as doubles.
 * @param {ArrayLike<number>} numbers
 */
export function writeDoubles(place, numbers, count = numbers.length) {
  const room = doubles;
  const first = place >>> 3;
  for (let index = 0; index < count; index++) room[first + index] = numbers[index];
}

/**
 * @param {ArrayLike<number>} numbers
 * @returns {Place}
 */
export function putDoubles(numbers) {
  const place = allocate(8 * numbers.length);
  writeDoubles(place, numbers);
  return place;
}

/**
 * @param {Place} place
 * @param {number} count
 * @returns {number[]}
 */
export function takeDoubles(place, count) {
  const numbers = [];
  for (let index = 0; index < count; index++) numbers.push(doubles[(place >>> 3) + index]);
  return numbers;
}

/**
 * @param {Place} place
 * @returns {number}
 */
export function byteAt(place) {
  return bytes[place];
}

/**
 * A record of up to six 32-bit words.
 * @param {number} a
 * @param {number} b
 * @returns {Place}
 */
export function putRecord(a, b, c = 0, d = 0, e = 0, f = 0) {
  const place = allocate(24);
  const first = place >>> 2;
  words[first] = a;
  words[first + 1] = b;
  words[first + 2] = c;
  words[first + 3] = d;
  words[first + 4] = e;
  words[first + 5] = f;
  return place;
}

/**
 * Runs a function of the module, and throws its error.
 * @param {Entry} entry
 * @param {number} a
 * @returns {number} What that function has counted.
 */
export function run(entry, a, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0) {
  const exports = module();
  let status;
  try {
    status = exports[entry](a, b, c, d, e, f, g);
  } catch (cause) {
    // After a trap the module's stack and heap may be in any state. It holds nothing of value, so the next call gets a new one.
    [instance, capacity] = [undefined, 0];
    throw new RangeError("the WebAssembly module stopped, most likely for lack of memory; split the arrays", { cause });
  }
  if (bytes.length === 0) renewViews();
  if (status >= 0) return status;
  throw new RangeError(new TextDecoder().decode(new Uint8Array(exports.memory.buffer, exports.message() >>> 0, -status)));
}
