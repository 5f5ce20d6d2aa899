// What a user of TypeScript writes. `.ci/javascript` checks it against the installed package.

import { type Bounds, MorphTargets, Palette, reverseWinding, Transform, type VertexView } from "affinery";
import { computeBoundingBox, posedPositions, transformGeometry } from "affinery/three";
import { type Box3, BoxGeometry, Matrix4, SkinnedMesh } from "three";

const points = new Float32Array(3);
const transform = Transform.fromArray(new Matrix4().elements).andThen(Transform.IDENTITY);
const view: VertexView = { data: new Int16Array(4), format: "snorm16", byteStride: 8 };
const skin = new Palette([transform]).skin(new Uint8Array(4), new Float32Array(4), { normalize: true });

export const moved: Float32Array = transform.points(points);
export const precise: Float64Array = transform.points(new Float64Array(3));
export const stored: VertexView = transform.normals(points, view);
export const bounds: Bounds | null = skin.bounds(new MorphTargets([points]).blend(points, [1]));
export const indices: Uint16Array = reverseWinding(new Uint16Array(3));
export const geometry: BoxGeometry = transformGeometry(new BoxGeometry(), new Matrix4());
export const box: Box3 = computeBoundingBox(new SkinnedMesh());
export const posed: Float32Array = posedPositions(new SkinnedMesh());

// @ts-expect-error A plain array is no source.
transform.points([1, 2, 3]);
// @ts-expect-error There is no such format.
transform.points({ data: points, format: "half" });
