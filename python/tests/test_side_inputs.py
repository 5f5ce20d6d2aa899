"""Stamps, weights and indices: in the array that is written, broadcast, or as large integers."""

import copy
import pickle

import numpy as np
import pytest
from support import MODEL, assert_same, sample

from affinery import Palette, Trajectory, Transform

TURNS = [Transform.rotation_z(degrees=angle).then(MODEL) for angle in (0, 60)]
PATH = Trajectory([0, 1], [Transform.IDENTITY, Transform.from_rotvec([0.3, 0.2, 0.5])])
PALETTE = Palette(TURNS)
START = 315_966_253_572_412_942
SLIDE = [Transform.IDENTITY, Transform.translation([8, 0, 0])]


def weighted(ones):
    return PALETTE.skin(np.ones((len(ones), 1), np.uint8), ones[:, None])


@pytest.mark.parametrize("column", [0, 4, 6])
@pytest.mark.parametrize("in_place", [True, False])
@pytest.mark.parametrize("form", ["C", "F", "axis=0"])
@pytest.mark.parametrize(
    ("choose", "numbers"),
    [
        (PATH.sample, np.linspace(0, 1, 700, dtype="f4")),
        (weighted, np.ones(700, "f4")),
        (lambda it: Palette(TURNS[:1]).skin_dense(it[:, None]), np.ones(700, "f4")),
        (lambda it: PALETTE.select(it.view("u4")), (np.arange(700, dtype="u4") % 2).view("f4")),
    ],
    ids=["stamps", "weights", "dense weights", "indices"],
)
def test_the_numbers_may_be_a_column_of_the_output(choose, numbers, form, in_place, column):
    out = np.array(sample((700, 7)), order="C" if form == "C" else "F")
    out[:, column] = numbers
    source = out if in_place else sample((700, 7), seed=1)
    expected = choose(numbers).vertices(source.copy(), normal=3)
    if form == "axis=0":
        choose(out[:, column]).vertices(source.T, normal=3, axis=0, out=out.T)
    else:
        choose(out[:, column]).vertices(source, normal=3, out=out)
    assert_same(out, expected)


@pytest.mark.parametrize("shape", [(5,), (1, 5), (4, 1)])
def test_stamps_and_indices_are_broadcast(shape):
    scan, stamps = sample((4, 5, 6)), np.linspace(0, 1, np.prod(shape)).reshape(shape)
    points = scan[..., :3].copy()
    for choose in PATH.sample, lambda it: PALETTE.select(np.round(it).astype(int)):
        for call in [
            lambda it: it.points(points),
            lambda it: it.points(np.moveaxis(points, -1, 0), axis=0),
            lambda it: it.vertices(scan, normal=3),
            lambda it: it.points_and_normals(points, points),
            lambda it: it.bounds(points),
            lambda it: it.columns(*np.moveaxis(points, -1, 0)),
        ]:
            whole = choose(np.broadcast_to(stamps, (4, 5)))
            assert_same(np.array(call(choose(stamps))), np.array(call(whole)))
    with pytest.raises(ValueError, match=r"give them the axes \(4, 1\)"):
        PATH.sample(np.zeros(4)).points(points)


@pytest.mark.parametrize("kind", [list, np.int64, np.uint64, lambda it: np.array(it, ">i8")])
def test_integer_times_keep_their_digits(kind):
    first = Trajectory(kind([START, START + 1]), SLIDE)
    assert first.at(START + 1) == SLIDE[1]
    path = Trajectory(kind([START, START + 8]), SLIDE)
    for it in path, pickle.loads(pickle.dumps(path)):
        assert it.at(np.int64(START + 3)).points([0, 0, 0])[0] == 3
        for choice in it.sample(kind([START + 3])), it.sample(np.uint32([2]), origin=START + 1):
            assert pickle.loads(pickle.dumps(choice)).points([[0, 0, 0]]).tolist() == [[3, 0, 0]]


def test_float32_nanoseconds_are_no_epoch_times():
    stamps = np.float32([1.2e9] * 2)
    for choice in [
        Trajectory([0, 2], SLIDE).sample(stamps, unit=1e-9),
        Trajectory(np.float32([0, 2e9]), SLIDE).sample(stamps),
    ]:
        np.testing.assert_allclose(choice.points(np.zeros((2, 3)))[:, 0], 4.8)


def test_a_long_chain_of_steps_pickles():
    path, step = PATH, Transform.rotation_y(degrees=1).then(Transform.translation([1, 2, 3]))
    halved = Transform(np.diag([1, 1, 1, 2.0]) @ step.matrix * [1, 1, 2, 1], convention="column")
    for _ in range(1000):
        path = path.then(step).mounted(step.inverse())
    for it in path, path.then(halved).mounted(halved), PATH.mounted(step):
        assert pickle.loads(pickle.dumps(it)).at(0.3) == copy.copy(it).at(0.3) == it.at(0.3)
