// Writes glTF files for the tests, from plain numbers.

import { Buffer } from "node:buffer";

const ARRAYS = { 5120: Int8Array, 5121: Uint8Array, 5122: Int16Array, 5123: Uint16Array, 5125: Uint32Array, 5126: Float32Array };
const TYPES = { 1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4" };
const ONES = { 5120: 127, 5122: 32767 };
export const [BYTE, UNSIGNED_BYTE, SHORT, UNSIGNED_SHORT, UNSIGNED_INT, FLOAT] = Object.keys(ARRAYS).map(Number);
export const [VERTICES, INDICES] = [34962, 34963];

const padded = (bytes, fill = 0) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3, fill)]);
const bytesOf = (numbers, componentType) => Buffer.from(ARRAYS[componentType].from(numbers).buffer);

/** The JSON of an accessor for rows of stored numbers, without its place. */
function described(rows, componentType) {
  const columns = rows[0].map((_, column) => ARRAYS[componentType].from(rows, (row) => row[column]));
  const [min, max] = [Math.min, Math.max].map((pick) => columns.map((column) => column.reduce((a, b) => pick(a, b))));
  return { componentType, count: rows.length, type: TYPES[rows[0].length], min, max };
}

export class Builder {
  json = { asset: { version: "2.0" } };
  #chunks = [];
  #length = 0;

  /** Adds an object to one of the document's arrays, and returns its index. */
  add(array, object) {
    return (this.json[array] ??= []).push(object) - 1;
  }

  use(extension, isRequired = false) {
    for (const list of isRequired ? ["extensionsUsed", "extensionsRequired"] : ["extensionsUsed"]) this.add(list, extension);
  }

  view(bytes, more = {}) {
    const view = this.add("bufferViews", { buffer: 0, byteOffset: this.#length, byteLength: bytes.length, ...more });
    this.#chunks.push(padded(bytes));
    this.#length += this.#chunks.at(-1).length;
    return view;
  }

  /** Signed integers are normalised, unless `normalized` is false. */
  accessor(rows, { componentType = FLOAT, target, normalized = componentType in ONES } = {}) {
    if (normalized) rows = rows.map((row) => row.map((number) => Math.round(number * ONES[componentType])));
    const elements = rows.map((row) => bytesOf(row, componentType)).map((it) => (target === VERTICES ? padded(it) : it));
    const byteStride = target === VERTICES ? elements[0].length : undefined;
    const bufferView = this.view(Buffer.concat(elements), { target, byteStride });
    return this.add("accessors", { bufferView, normalized: normalized || undefined, ...described(rows, componentType) });
  }

  attribute(rows, componentType = FLOAT) {
    return this.accessor(rows, { componentType, target: VERTICES });
  }

  indices(numbers, componentType = UNSIGNED_SHORT) {
    return this.accessor(numbers.map((number) => [number]), { componentType, target: INDICES });
  }

  /** Takes rows of floats by their semantic, and returns their accessors in the same way. */
  interleaved(attributes) {
    const all = Object.values(attributes);
    const records = all[0].map((_, vertex) => all.flatMap((rows) => rows[vertex]));
    const bufferView = this.view(bytesOf(records.flat(), FLOAT), { target: VERTICES, byteStride: 4 * records[0].length });
    let end = 0;
    const accessor = (rows) => {
      const byteOffset = end;
      end += 4 * rows[0].length;
      return this.add("accessors", { bufferView, byteOffset, ...described(rows, FLOAT) });
    };
    return Object.fromEntries(Object.entries(attributes).map(([name, rows]) => [name, accessor(rows)]));
  }

  /** An attribute that has `rows` at `places`. The others are those of `base`, or zeros if there is none. */
  sparse(rows, places, base) {
    const merged = rows.map((row, place) => (places.includes(place) ? row : (base?.[place] ?? row.map(() => 0))));
    return this.add("accessors", {
      bufferView: base && this.view(bytesOf(base.flat(), FLOAT), { target: VERTICES }),
      ...described(merged, FLOAT),
      sparse: {
        count: places.length,
        indices: { bufferView: this.view(bytesOf(places, UNSIGNED_SHORT)), componentType: UNSIGNED_SHORT },
        values: { bufferView: this.view(bytesOf(places.flatMap((place) => rows[place]), FLOAT)) },
      },
    });
  }

  /** The files by their names, the main one first. `form` is "glb", "embedded" or "external". */
  files(form) {
    const bytes = Buffer.concat(this.#chunks);
    const uri = { embedded: `data:application/octet-stream;base64,${bytes.toString("base64")}`, external: "the%20data.bin" }[form];
    const json = Buffer.from(JSON.stringify({ ...this.json, buffers: [{ byteLength: bytes.length, uri }] }, null, uri && 2));
    if (form === "embedded") return { "in.gltf": json };
    if (form === "external") return { "in.gltf": json, "the data.bin": bytes };
    const word = (number) => bytesOf([number], UNSIGNED_INT);
    const chunk = (content, type) => [word(content.length), Buffer.from(type), content];
    const chunks = Buffer.concat([...chunk(padded(json, " "), "JSON"), ...chunk(bytes, "BIN\0")]);
    return { "in.glb": Buffer.concat([Buffer.from("glTF"), word(2), word(12 + chunks.length), chunks]) };
  }
}
