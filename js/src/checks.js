// Checks of arguments that only JavaScript can get wrong.

/**
 * What a value is, for a message. For a typed array this is its type, also if it comes from another realm, such as a frame.
 * @param {unknown} value
 * @returns {string}
 */
export function typeOf(value) {
  return typeof value === "object" && value !== null ? Object.prototype.toString.call(value).slice(8, -1) : value === null ? "null" : typeof value;
}

/**
 * @param {unknown} value
 * @param {string} name
 * @param {number} [count]
 * @returns {ArrayLike<number>} The value, if it is an array or a typed array of `count` numbers.
 */
export function numbers(value, name, count) {
  const list = /** @type {ArrayLike<number>} */ (value);
  const isList = Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
  if (!isList) throw new TypeError(`${name} must be an array of numbers, not ${typeOf(value)}`);
  for (let index = 0; index < list.length; index++) {
    if (typeof list[index] !== "number") throw new TypeError(`${name}[${index}] must be a number, not ${typeOf(list[index])}`);
  }
  if (count !== undefined && list.length !== count) throw new RangeError(`${name} must have ${count} numbers, not ${list.length}`);
  return list;
}

/**
 * @param {unknown} value
 * @param {string} name
 * @returns {number} The value, if it is a count, a size or an offset.
 */
export function whole(value, name) {
  if (typeof value !== "number") throw new TypeError(`${name} must be a number, not ${typeOf(value)}`);
  if (value >>> 0 !== value) throw new RangeError(`${name} must be a whole number from 0 to 2³² - 1, not ${value}`);
  return value;
}

/**
 * A key with a mistake in it, such as `stride` for `byteStride`, would otherwise be ignored.
 * @param {unknown} object
 * @param {string} name
 * @param {readonly string[]} keys
 */
export function onlyKeys(object, name, keys) {
  if (typeOf(object) !== "Object") throw new TypeError(`${name} must be an object with ${keys.join(", ")}, not ${typeOf(object)}`);
  const unknown = Object.keys(/** @type {object} */ (object)).find((key) => !keys.includes(key));
  if (unknown !== undefined) throw new TypeError(`${name} has no option ${JSON.stringify(unknown)}; it takes ${keys.join(", ")}`);
}
