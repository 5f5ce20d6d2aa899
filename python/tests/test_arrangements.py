"""Components along any axis, results of another type, separate columns, and tensors."""

import tracemalloc

import numpy as np
import pytest
import support
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FLOATS, MODEL, assert_close, assert_same, sample
from test_layouts import assert_only_view_changed, filled, leading_axes, seeded, views
from test_palette import WAYS, WIDTHS, by_einsum, choose

from affinery import Transform

TO_MAP = Transform.translation([500_000, 5_400_000, 0])


@settings(seeded, max_examples=1000)
@given(
    st.data(),
    *map(st.sampled_from, (["one", *WAYS], list(WIDTHS), FLOATS, [None, *FLOATS])),
    leading_axes,
)
def test_any_axis_and_type_on_any_view(data, way, meaning, given_type, dtype, axes):
    mover, matrices = (MODEL, support.AFFINE) if way == "one" else choose(way, tuple(axes))
    axis = data.draw(st.integers(0, len(axes)))
    source, _ = filled(data, (*axes[:axis], WIDTHS[meaning], *axes[axis:]), given_type)
    from_end, call = axis - source.ndim, getattr(mover, meaning)
    expected = np.moveaxis(
        by_einsum(meaning, matrices, np.moveaxis(source, axis, -1)), -1, from_end
    )

    result = call(source, axis=data.draw(st.sampled_from([axis, np.int8(from_end)])), dtype=dtype)
    assert (result.shape, result.dtype) == (expected.shape, dtype or given_type)
    np.testing.assert_allclose(result, expected, rtol=0, atol=300 * np.finfo(result.dtype).eps)
    out, memory = data.draw(views(result.shape, result.dtype))
    assert call(source, axis=axis, dtype=dtype, out=out) is out
    assert_same(out, result)
    assert_only_view_changed(out, memory)
    if meaning == "tangents":
        return
    columns = mover.columns(*np.moveaxis(source, axis, 0), meaning=meaning, dtype=dtype)
    assert_same(np.stack(columns, from_end), result)
    if meaning == "points":
        assert_same(mover.vertices(source, axis=axis, dtype=dtype), result)
        assert_same(mover.vertices(source, axis=axis, out=out), result)
    if meaning == "points" and dtype is None and source.size:
        highest = np.moveaxis(result, from_end, -1).reshape(-1, 3).max(axis=0)
        assert_same(mover.bounds(source, axis=axis)[1], highest)


@pytest.mark.parametrize(("shape", "axis"), [((3, 9000), 0), ((3, 90, 100), 0), ((9, 3, 1000), 1)])
def test_planes_are_moved_as_they_lie(shape, axis):
    source = sample(shape)
    expected = np.moveaxis(support.points(np.moveaxis(source, axis, -1)), -1, axis)
    assert MODEL.points(source, axis=axis).flags.c_contiguous
    assert MODEL.homogeneous(source, axis=axis).shape[axis] == 4
    tracemalloc.start()
    MODEL.points(source, axis=axis, out=source)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert most < source.nbytes / 10
    assert_same(source, expected)


def test_further_channels_are_copied_along_any_axis():
    image = sample((7, 20, 30))
    moved = MODEL.vertices(image, normal=4, axis=0)
    assert_same(moved[:3].T, support.points(image[:3].T))
    assert_same(moved[3], image[3])
    assert_close(moved[4:].T, support.normals(image[4:].T))
    kept, indices = MODEL.crop(image, [10, -99, -99], [99] * 3, normal=4, axis=0)
    assert_same(indices, np.flatnonzero(moved[0] >= 10))
    assert_same(indices, MODEL.crop_indices(image, [10, -99, -99], [99] * 3, axis=0))
    assert_same(kept, moved.reshape(7, -1)[:, indices])


@pytest.mark.parametrize("shape", [(1000, 62), (16, 1000, 32), (5, 12), (1, 40), (48, 64, 4)])
def test_usual_shapes_of_vertices_get_no_warning(shape):
    assert MODEL.vertices(sample(shape)).shape == shape


def test_float32_points_keep_their_millimetres_on_a_map():
    local, expected = np.float32([[0.125, 0.001, 0]]), 5_400_000 + float(np.float32(0.001))
    records = np.array([(0.125, 0.001, 0, 7)], [(name, "f4") for name in [*"xyz", "ring"]])
    moved = TO_MAP.vertices(records, dtype=np.float64)
    assert moved.tolist() == [(500_000.125, expected, 0, 7)]
    assert moved.dtype["ring"] == np.float32
    assert TO_MAP.points(local, dtype=np.float64)[0, 1] == expected
    assert TO_MAP.points(local.astype(">f4"), dtype="f8")[0, 1] == expected
    assert TO_MAP.columns(*local.T, dtype=float)[1][0] == expected
    back = TO_MAP.inverse().vertices(moved, dtype=np.float32)
    assert back.dtype == records.dtype
    assert abs(back["y"] - 0.001) < 1e-9


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"axis": 2}, ValueError, "no axis 2"),
        ({"axis": -3}, ValueError, "no axis -3"),
        ({"axis": 1.0}, TypeError, "one integer"),
        ({"axis": True}, TypeError, "one integer"),
        ({"dtype": int}, TypeError, "float32 or float64"),
        ({"dtype": np.float16}, TypeError, "float32 or float64"),
    ],
)
def test_a_wrong_axis_or_type_is_named(keywords, error, message):
    for call in MODEL.points, MODEL.vertices, choose("select", (5,))[0].points:
        with pytest.raises(error, match=message):
            call(sample((5, 3)), **keywords)


def test_columns_must_match_and_stay_as_they_are():
    x, y, z = sample((3, 10))
    MODEL.columns(x, y, z)
    assert_same(np.array([x, y, z]), sample((3, 10)))
    with pytest.raises(ValueError, match="one shape"):
        MODEL.columns(x, y, z[1:])
    with pytest.raises(ValueError, match="meaning must"):
        MODEL.columns(x, y, z, meaning="tangents")


class Tensor:
    """Like Open3D's, it has no `__array__`, and so NumPy would read it as a sequence."""

    def __init__(self, array):
        self.array = array

    def numpy(self):
        return self.array[...]

    def __len__(self):
        pytest.fail("it was read number by number")

    __getitem__ = __len__


def test_a_tensor_is_read_and_written_through_its_numpy():
    tensor, expected = Tensor(sample((5, 3))), support.points(sample((5, 3)))
    assert_same(MODEL.points(tensor), expected)
    assert MODEL.points(tensor, out=tensor) is tensor
    assert_same(tensor.array, expected)


def test_a_tensor_of_torch_may_be_out_and_autograd_hears_of_it():
    torch = pytest.importorskip("torch")
    points, weight = torch.tensor(sample((5, 3))), torch.ones(1, requires_grad=True)
    loss = (points * weight).sum()
    assert MODEL.points(points, out=points) is points
    assert_same(points.numpy(), support.points(sample((5, 3))))
    with pytest.raises(RuntimeError, match="modified by an inplace operation"):
        loss.backward()
    with pytest.raises(TypeError, match="no gradient"):
        MODEL.points(points, out=points.clone().requires_grad_())
