// A crowd of skinned and morphed characters, each with a bounding box that follows its pose.

import { computeBoundingBox } from "affinery/three";
import { Box3Helper, PerspectiveCamera, Scene, WebGLRenderer } from "three";

import { makeCharacter } from "./characters.js";

const [COLUMNS, ROWS, VERTICES] = [8, 4, 3000];
/** three.js is timed in one frame of so many, because it would make the crowd stutter. */
const FRAMES_PER_COMPARISON = 30;

const scene = new Scene();
const crowd = Array.from({ length: COLUMNS * ROWS }, (_, index) => {
  const { root, meshes: [mesh], pose } = makeCharacter({ vertices: VERTICES, bones: 24, targets: 1 });
  root.position.set(2 * (index % COLUMNS) - COLUMNS + 1, 0, -2.5 * Math.floor(index / COLUMNS));
  pose(index);
  // The box is in the mesh's own space, and each later call updates the same one.
  mesh.add(new Box3Helper(computeBoundingBox(mesh), 0xffd24a));
  mesh.frustumCulled = false;
  scene.add(root);
  return { mesh, pose };
});

const camera = new PerspectiveCamera(50);
camera.position.set(0, 6, 10);
camera.lookAt(0, 1.5, -3);
const renderer = new WebGLRenderer({ alpha: true, antialias: true });
document.body.append(renderer.domElement);

function fitWindow() {
  camera.aspect = window.innerWidth / window.innerHeight;
  camera.updateProjectionMatrix();
  renderer.setSize(window.innerWidth, window.innerHeight);
}

function show(id, text) {
  document.getElementById(id).value = text;
}

/** Computes each box with `compute`, shows the time for that, and returns all their corners. */
function timed(id, compute) {
  const start = performance.now();
  crowd.forEach(({ mesh }) => compute(mesh));
  show(id, `${(performance.now() - start).toFixed(1)} ms`);
  return crowd.flatMap(({ mesh: { boundingBox } }) => [...boundingBox.min, ...boundingBox.max]);
}

let frame = 0;
fitWindow();
window.addEventListener("resize", fitWindow);
show("size", `${crowd.length} characters with ${VERTICES} vertices each`);
renderer.setAnimationLoop((milliseconds) => {
  crowd.forEach(({ pose }, index) => pose(milliseconds / 1000 + index));
  const ours = timed("ours", computeBoundingBox);
  if (frame++ % FRAMES_PER_COMPARISON === 2) {
    const theirs = timed("theirs", (mesh) => mesh.computeBoundingBox());
    show("difference", Math.max(...ours.map((number, place) => Math.abs(number - theirs[place]))).toExponential(1));
  }
  renderer.render(scene, camera);
});
