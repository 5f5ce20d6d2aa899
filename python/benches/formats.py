"""Quantised points into halves, beside the NumPy lines that do the same.

All run on one thread and allocate their results. With --once it only checks the results.
"""

from speed import Array, Forms, plus, race  # first, since it limits the threads of BLAS

# isort: split
import numpy as np

from affinery import BACKEND, Encoded, Transform

# Its numbers are powers of two, so that every contender rounds alike.
MODEL = (
    Transform.uniform_scale(2**-10)
    .then(Transform.rotation_z(degrees=90))
    .then(Transform.translation([1, 2, 4]))
)


def forms_for(points: Array) -> Forms:
    matrix = np.asarray(MODEL, np.float32)
    turn, turn_t, shift = matrix[:3, :3].copy(), matrix[:3, :3].T.copy(), matrix[:3, 3].copy()

    def ours(source: Array | Encoded) -> Array:
        return MODEL.points(source, out=np.empty(points.shape, np.float16), threads=1)

    return {
        "`Encoded`": [lambda: ours(Encoded(points, "uint16"))],
        "a plain array": [lambda: ours(points)],
        "NumPy": [
            lambda: (points @ turn.T + shift).astype(np.float16),
            lambda: plus(points.astype(np.float32) @ turn_t, shift).astype(np.float16),
            lambda: plus(turn @ points.astype(np.float32).T, shift[:, None]).astype(np.float16).T,
        ],
    }


def main() -> None:
    print("| job | points | from `Encoded` | from a plain array, in `float64` | NumPy |")
    print("|---|--:|--:|--:|--:|")
    for count in 4096, 120_000:
        points = np.random.default_rng(1).integers(0, 65536, (count, 3), np.uint16)
        times = race(forms_for(points), count)
        encoded, plain, numpy = (times[it] for it in ("`Encoded`", "a plain array", "NumPy"))
        cells = f"{encoded:.2f} | {plain:.2f} | {numpy:.2f} ({numpy / encoded:.1f}×)"
        print(f"| `uint16` into `float16` | {count:,} | {cells} |", flush=True)
    print(f"\nBack end `{BACKEND}`, NumPy {np.__version__}.")


if __name__ == "__main__":
    main()
