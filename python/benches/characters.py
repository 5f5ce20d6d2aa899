"""A face's frame, morphed and skinned, beside NumPy's product for the morph and our skinning.

All run on one thread and allocate their results. With --once it only checks the results.
"""

from speed import Array, Forms, plus, race  # first, since it limits the threads of BLAS

# isort: split
import numpy as np

from affinery import BACKEND, MorphTargets, Palette

VERTICES, TARGETS, JOINTS = 10_000, 60, 64
MOVED = 0.06
"""The share of the vertices that each target moves."""


def forms_for(run: int) -> Forms:
    """Each target moves runs of so many consecutive vertices, which are picked at random."""
    random = np.random.default_rng(1)
    rest = random.uniform(-1, 1, (VERTICES, 3)).astype(np.float32)
    moves = (random.random((TARGETS, VERTICES // run)) < MOVED).repeat(run, axis=1)
    deltas = (random.uniform(-0.02, 0.02, (*moves.shape, 3)) * moves[..., None]).astype(np.float32)
    weights = random.uniform(0.1, 1, TARGETS).astype(np.float32)
    matrices = np.eye(4, dtype=np.float32)[:3] + random.uniform(-0.2, 0.2, (JOINTS, 3, 4)).astype(
        np.float32
    )
    joints = random.integers(0, JOINTS, (VERTICES, 4), np.uint16)
    skin = Palette(matrices).skin(joints, random.dirichlet([1] * 4, VERTICES).astype(np.float32))
    targets, rows = MorphTargets(deltas), deltas.reshape(TARGETS, -1)
    columns = rows.T.copy()

    def skinned(sums: Array) -> Array:
        points = plus(sums.reshape(-1, 3), rest)
        return skin.points(points, out=points, threads=1)

    return {
        "Affinery": [lambda: skin.points(targets.blend(rest, weights), threads=1)],
        "NumPy": [lambda: skinned(weights @ rows), lambda: skinned(columns @ weights)],
    }


def main() -> None:
    print("| each target moves | vertices | Affinery | `weights @ deltas`, then `skin` |")
    print("|---|--:|--:|--:|")
    for name, run in ("runs of 25 vertices", 25), ("single vertices", 1):
        times = race(forms_for(run), VERTICES)
        ours, numpy = times["Affinery"], times["NumPy"]
        print(
            f"| {name} | {VERTICES:,} | {ours:.2f} | {numpy:.2f} ({numpy / ours:.1f}×) |",
            flush=True,
        )
    print(f"\nBack end `{BACKEND}`, NumPy {np.__version__}.")


if __name__ == "__main__":
    main()
