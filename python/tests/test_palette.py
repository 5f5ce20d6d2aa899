"""Many matrices: each way against einsum, on any layout, and what is refused."""

import multiprocessing
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import AFFINE, FLOATS, MODEL, PROJECTIVE, assert_same, sample, unit
from test_layouts import assert_only_view_changed, filled, leading_axes, seeded, views
from test_threads import lets_another_thread_run, on_linux, threads_that_appear

from affinery import Palette, Transform

# All near one matrix that mirrors, so that no blend flattens.
MATRICES = AFFINE + np.concatenate([sample((6, 3, 4), float) / 90, np.zeros((6, 1, 4))], axis=1)
PALETTE = Palette(MATRICES)
WAYS = ["skin", "select", "runs", "instances"]
WIDTHS = {"points": 3, "directions": 3, "normals": 3, "tangents": 4}


def choose(way, shape, width=4):
    """Return the choice, and each vertex's matrix."""
    random, count = np.random.default_rng(1), int(np.prod(shape))
    if way == "skin":
        joints = random.integers(0, 6, (*shape, width))
        weights = random.dirichlet([1] * width, shape)
        blends = np.einsum("...k,...kij->...ij", weights, MATRICES[joints])
        return PALETTE.skin(joints, weights), blends
    if way == "select":
        indices = random.integers(0, 6, shape)
        return PALETTE.select(indices), MATRICES[indices]
    if way == "runs":
        lengths = random.multinomial(count, [0.3, 0, 0.1, 0.5, 0.1, 0])
        return PALETTE.runs(lengths), np.repeat(MATRICES, lengths, axis=0).reshape(*shape, 4, 4)
    return PALETTE.instances(), MATRICES.reshape(6, *[1] * len(shape), 4, 4)


def by_einsum(meaning, matrices, vectors):
    linear = matrices[..., :3, :3]
    if meaning == "normals":
        return unit(np.einsum("...ji,...j->...i", np.linalg.inv(linear), vectors))
    turned = np.einsum("...ij,...j->...i", linear, vectors[..., :3])
    if meaning == "tangents":
        sign = np.sign(np.linalg.det(linear)) * vectors[..., 3]
        return np.concatenate([unit(turned), sign[..., None]], axis=-1)
    return turned + matrices[..., :3, 3] * (meaning == "points")


@settings(seeded, max_examples=800)
@given(st.data(), *map(st.sampled_from, (WAYS, list(WIDTHS), FLOATS, FLOATS)), leading_axes)
def test_each_way_and_meaning_on_any_view(data, way, meaning, dtype, out_dtype, axes):
    choice, matrices = choose(way, tuple(axes), data.draw(st.integers(1, 8)))
    call, (source, _) = getattr(choice, meaning), filled(data, (*axes, WIDTHS[meaning]), dtype)
    result, expected = call(source), by_einsum(meaning, matrices, source)
    assert (result.shape, result.dtype) == (expected.shape, dtype)
    np.testing.assert_allclose(result, expected, rtol=0, atol=300 * np.finfo(dtype).eps)

    out, memory = data.draw(views(result.shape, out_dtype))
    assert call(source, out=out) is out
    assert_same(out, call(source.astype(np.result_type(dtype, out_dtype), "C")).astype(out_dtype))
    assert_only_view_changed(out, memory)
    if meaning == "points" and source.size:
        assert_same(choice.bounds(source)[1], result.reshape(-1, 3).max(axis=0))
        both = choice.points_and_normals(source, 1 - source)
        assert_same(np.array(both), np.array([result, choice.normals(1 - source)]))
    if way != "instances":
        assert_same(call(source, out=source), result)


@pytest.mark.parametrize("dtype", FLOATS)
@pytest.mark.parametrize("meaning", WIDTHS)
def test_a_picked_matrix_gives_the_bits_of_its_transform(meaning, dtype):
    matrices, source = MATRICES.astype(dtype), sample((50, WIDTHS[meaning]), dtype)
    expected = np.array([getattr(Transform(matrix), meaning)(source) for matrix in matrices])
    for palette in (
        Palette(matrices),
        Palette(matrices[:, :3]),
        Palette(matrices.transpose(0, 2, 1), convention="row"),
        Palette([Transform(matrix) for matrix in matrices]),
    ):
        again = pickle.loads(pickle.dumps(palette))
        assert_same(getattr(again.instances(), meaning)(source), expected)
        choice = palette.select(np.arange(50) % 6)
        assert_same(getattr(choice, meaning)(source), expected[np.arange(50) % 6, np.arange(50)])


def test_a_pickle_of_the_first_version_opens():
    stored = (
        b"\x80\x03caffinery._palette\nPalette\n)\x81" + pickle.dumps((AFFINE.T[None],), 3)[2:-1]
    )
    assert_same(pickle.loads(stored + b"b.").instances().points([0, 0, 0]), AFFINE[None, :3, 3])


@pytest.mark.parametrize("joints", ["u1", "u2", ">u2", "u4", "i1", "i8", "u8"])
@pytest.mark.parametrize(("weights", "one"), [("u1", 255), (">u2", 65535), ("f2", 1), ("i8", 1)])
def test_joints_and_weights_may_be_fields_of_any_type(joints, weights, one):
    records = np.zeros(20, [("flag", "u1"), ("joints", joints, 2), ("weights", weights, 2)])
    records["joints"], records["weights"] = np.array([-1, 3]).astype(joints), [0, one]
    points, skin = sample((20, 3)), PALETTE.skin(records["joints"], records["weights"])
    assert_same(skin.points(points), Transform(MATRICES[3]).points(points))


def test_out_may_overlap_the_source_or_the_weights():
    everything = sample((6, 40, 3))
    expected = PALETTE.instances().points(everything[0].copy())
    assert_same(PALETTE.instances().points(everything[0], out=everything), expected)
    weights, joints = sample((1001, 3)), np.ones((1000, 3), int)
    expected = PALETTE.skin(joints, weights[:-1].copy()).points(joints.astype(np.float32))
    skin = PALETTE.skin(joints, weights[:-1])
    assert_same(skin.points(joints.astype(np.float32), out=weights[1:]), expected)


@pytest.mark.parametrize("way", WAYS)
def test_threads_change_nothing(way):
    choice, _ = choose(way, (500_003,))
    points = sample((500_003, 3))
    assert_same(choice.normals(points), choice.normals(points, threads=1))
    assert lets_another_thread_run(lambda: choice.points(points, threads=1))


def last_instance(points):
    return PALETTE.instances().points(points)[-1, -1]


@on_linux
def test_threads_end_with_the_call_so_that_a_fork_works():
    points = sample((200_000, 3))
    assert not threads_that_appear(lambda: PALETTE.instances().points(points, threads=1), rounds=20)
    expected = last_instance(points)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_same(pool.apply_async(last_instance, [points]).get(timeout=120), expected)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Palette(AFFINE), ValueError, r"\(J, 4, 4\).*not \(4, 4\)"),
        (lambda: Palette([AFFINE, PROJECTIVE]), ValueError, "matrix 1 .* projection"),
        (lambda: Palette([AFFINE.T]), ValueError, 'convention="row"'),
        (lambda: Palette([AFFINE, AFFINE * np.nan]), ValueError, "matrix 1 .* NaN"),
        (lambda: Palette([MODEL], convention="rows"), ValueError, '"row" or "column"'),
        (lambda: PALETTE.select([0, 6]), ValueError, "vertex 1 names matrix 6"),
        (lambda: PALETTE.select([0, -1]), ValueError, "vertex 1 names matrix -1"),
        (lambda: PALETTE.select([2**32]), ValueError, "vertex 0 names matrix 4294967296"),
        (lambda: PALETTE.select([0.0]), TypeError, "integers"),
        (lambda: PALETTE.select([0]).points(sample((2, 3))), ValueError, r"shape \(1, 3\)"),
        (lambda: PALETTE.skin([[0, 9]], [[0.5, 0.5]]), ValueError, "vertex 0 names matrix 9"),
        (lambda: PALETTE.skin([[0, 1]], [[1.0]]), ValueError, "one shape"),
        (lambda: PALETTE.skin([[0] * 9], [[0] * 9]), ValueError, "1 to 8"),
        (lambda: PALETTE.instances().points_and_normals([], [0] * 3), ValueError, "one shape"),
        (lambda: PALETTE.runs([1, 2]), ValueError, "one for each matrix"),
        (lambda: PALETTE.runs([1, -1, 0, 0, 0, 0]), ValueError, "run 1"),
        (lambda: PALETTE.runs([1] * 6).points(sample((7, 3))), ValueError, "6 vertices, but.* 7"),
        (lambda: PALETTE.instances().points(sample(3), out=sample(3)), ValueError, r"\(6, 3\)"),
    ],
)
def test_a_mistake_is_named_with_its_place(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_indices_that_change_are_checked_again():
    indices, out = np.zeros(5, np.uint8), np.zeros((5, 3))
    choice = PALETTE.select(indices)
    indices[4] = 200
    with pytest.raises(ValueError, match="vertex 4"):
        choice.points(np.ones((5, 3)), out=out)
    assert not out.any()
