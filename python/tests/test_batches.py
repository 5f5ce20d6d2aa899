"""A pose for each cloud of a batch, a palette as a sequence, and dense skinning."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import AFFINE, FLOATS, MODEL, assert_same, sample
from test_layouts import assert_only_view_changed, filled, seeded, views
from test_palette import MATRICES, PALETTE, WIDTHS, by_einsum

from affinery import Palette, Transform


def poses(shape, dtype=np.float64):
    matrices = np.broadcast_to(AFFINE, (*shape, 4, 4)).copy()
    matrices[..., :3, :] += sample((*shape, 3, 4), float) / 90
    return matrices.astype(dtype)


@settings(seeded, max_examples=1000)
@given(
    st.data(),
    st.sampled_from([(0,), (1,), (3,), (5,), (130,), (2, 3), (4, 1), (1, 1), (13, 11)]),
    st.sampled_from([(), (0,), (1,), (3,), (20,), (2, 9)]),
    *map(st.sampled_from, (list(WIDTHS), FLOATS, FLOATS, [None, *FLOATS])),
)
def test_poses_broadcast_over_the_first_axes(
    data, shape, cloud, meaning, pose_type, given_type, dtype
):
    matrices = poses(shape, pose_type)
    axes = [data.draw(st.sampled_from([length, 1] if length != 1 else [1, 4])) for length in shape]
    axes += cloud
    axis = data.draw(st.integers(0, len(axes)))
    source, _ = filled(data, (*axes[:axis], WIDTHS[meaning], *axes[axis:]), given_type)
    own = matrices.astype(float).reshape(*shape, *[1] * len(cloud), 4, 4)
    expected = np.moveaxis(by_einsum(meaning, own, np.moveaxis(source, axis, -1)), -1, axis)

    call = getattr(Palette(matrices), meaning)
    result = call(source, axis=axis, dtype=dtype)
    assert (result.shape, result.dtype) == (expected.shape, dtype or given_type)
    np.testing.assert_allclose(result, expected, rtol=0, atol=300 * np.finfo(result.dtype).eps)
    out, memory = data.draw(views(result.shape, result.dtype))
    assert call(source, axis=axis, out=out) is out
    assert_same(out, result)
    assert_only_view_changed(out, memory)
    if meaning == "points":
        assert_same(Palette(matrices).vertices(source, axis=axis, dtype=dtype), result)
    if source.shape == result.shape and dtype is None:
        assert_same(call(source, axis=axis, out=source), result)


@pytest.mark.parametrize("shape", [(6, 50), (200,), (200, 2), (3, 400_000)])
@pytest.mark.parametrize("pose_type", FLOATS)
@pytest.mark.parametrize("dtype", FLOATS)
@pytest.mark.parametrize("meaning", ["points", "normals"])
def test_each_cloud_gets_the_bits_of_its_transform(shape, pose_type, dtype, meaning):
    matrices, clouds = poses(shape[:1], pose_type), sample((*shape, 3), dtype)
    alone = [getattr(Transform(m), meaning)(it) for m, it in zip(matrices, clouds, strict=True)]
    assert_same(getattr(Palette(matrices), meaning)(clouds), np.array(alone))


def test_one_point_moves_by_each_pose():
    assert_same(PALETTE.points([0, 0, 0]), MATRICES[:, :3, 3])
    assert_same(np.array(PALETTE.columns(0, 0, 0)), MATRICES[:, :3, 3].T)


def test_a_batch_of_records_keeps_its_other_fields():
    xyzi, record = sample((6, 40, 4)), [(name, "f4") for name in [*"xyz", "intensity"]]
    expected = np.dstack([PALETTE.points(xyzi[..., :3]), xyzi[..., 3]])
    assert_same(PALETTE.vertices(xyzi), expected)
    assert_same(PALETTE.vertices(xyzi.view(record)[..., 0]), expected.view(record)[..., 0])


@pytest.mark.parametrize("shape", [(5, 3), (5, 8, 3), (8, 6, 3), (12, 3)])
def test_clouds_that_do_not_match_are_refused(shape):
    for call in PALETTE.points, PALETTE.vertices:
        with pytest.raises(ValueError, match=r"palette's \(6,\)"):
            call(sample(shape))


@pytest.mark.parametrize("dtype", FLOATS)
def test_a_palette_is_indexed_as_its_array_is(dtype):
    matrices = poses((4, 5), dtype)
    palette, mask = Palette(matrices), np.array([True, False, True, True])
    assert (len(palette), repr(palette)) == (4, "<Palette of 4 x 5 matrices>")
    for key in 1, np.s_[::-2], [3, 3, 0], mask, np.s_[:, 2], np.s_[:, None], np.s_[:0]:
        assert isinstance(palette[key], Palette)
        assert_same(np.asarray(palette[key]), matrices[key])
    assert palette[2, -1] == palette[2][np.int8(-1)] == Transform(matrices[2, -1])
    assert list(palette[0]) == [Transform(matrix) for matrix in matrices[0]]
    for key in 5, -6:
        with pytest.raises(IndexError, match="has 5 matrices"):
            palette[0][key]


def test_a_palette_keeps_its_own_copy_and_what_its_transforms_remember():
    matrices = poses((3,))
    palette = Palette(matrices)
    matrices[:] = np.asarray(palette)[:] = 0
    assert_same(np.asarray(palette), poses((3,)))
    flat = Transform((MODEL @ Transform.scale([1, 1, 0]) @ MODEL).matrix.astype(np.float32))
    with pytest.raises(ValueError, match="singular"):
        Palette([MODEL, flat])[1:][0].inverse()


@pytest.mark.parametrize("joints", [1, 9, 24, 300])
@pytest.mark.parametrize("weight_type", FLOATS)
@pytest.mark.parametrize("dtype", FLOATS)
@pytest.mark.parametrize("meaning", WIDTHS)
def test_dense_skinning_drops_no_weight(joints, weight_type, dtype, meaning):
    matrices, source = poses((joints,)), sample((7, 43, WIDTHS[meaning]), dtype)
    weights = np.random.default_rng(1).dirichlet([1] * joints, (7, 43)).astype(weight_type)
    expected = by_einsum(meaning, np.einsum("...j,jab->...ab", weights, matrices), source)
    result = getattr(Palette(matrices).skin_dense(weights), meaning)(source)
    assert result.dtype == dtype
    np.testing.assert_allclose(result, expected, rtol=0, atol=600 * np.finfo(dtype).eps)


@pytest.mark.parametrize("kind", ["u1", ">u2", "f2", "i8"])
def test_dense_weights_mean_what_sparse_ones_do(kind):
    weights, points = (abs(sample((50, 6))) * 9).astype(kind), sample((50, 3))
    sparse = PALETTE.skin(np.tile(range(6), (50, 1)), weights)
    assert_same(
        PALETTE.skin_dense(np.asfortranarray(weights)).points(points), sparse.points(points)
    )


@pytest.mark.parametrize("cloud", [(), (5,), (63,), (64,), (2, 20)])
@pytest.mark.parametrize("shape", [(1, 40), (4, 1)])
def test_a_broadcast_axis_of_poses_is_right_for_short_and_long_clouds(shape, cloud):
    matrices, source = poses(shape), sample((4, 40, *cloud, 3), np.float64)
    own = matrices.reshape(*shape, *[1] * len(cloud), 4, 4)
    expected = by_einsum("points", own, source)
    np.testing.assert_allclose(Palette(matrices).points(source), expected, rtol=0, atol=1e-11)


@pytest.mark.parametrize("shape", [(1, 40), (4, 40)])
def test_many_clouds_in_planes_come_out_in_planes(shape):
    source = sample((4, 40, 3, 20), np.float64).swapaxes(-1, -2)
    assert Palette(poses(shape)).points(source).strides == source.strides
