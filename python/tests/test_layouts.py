"""Every meaning, from and into any shape and strides."""

import tracemalloc

import numpy as np
import pytest
import support
from hypothesis import given, settings
from hypothesis import strategies as st
from support import AFFINE, CAMERA, FLOATS, MODEL, PROJECTIVE, assert_close, assert_same, sample

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=1500)

# The call, the components in and out, the mathematics, and how near the two must be.
MEANINGS = [
    (MODEL.points, 3, 3, support.points, assert_same),
    (CAMERA.points, 3, 3, support.projected, assert_same),
    (MODEL.directions, 3, 3, lambda v: support.product(AFFINE[:3, :3], v), assert_same),
    (MODEL.normals, 3, 3, support.normals, assert_close),
    (MODEL.tangents, 4, 4, support.tangents, assert_close),
    (CAMERA.homogeneous, 3, 4, lambda v: support.product(PROJECTIVE, v), assert_same),
    (CAMERA.homogeneous, 4, 4, lambda v: support.product(PROJECTIVE, v), assert_same),
]
leading_axes = st.one_of(
    st.lists(st.integers(0, 5), max_size=3),
    st.lists(st.integers(1, 600), min_size=1, max_size=1),
    st.lists(st.integers(1, 50), min_size=2, max_size=2),
)


@st.composite
def views(draw, shape, dtype, memory=None):
    """Draw a view with its axes in any order, with any steps and gaps, and all of its memory."""
    often = lambda usual, *others: st.sampled_from([usual] * 3 + list(others))  # noqa: E731
    order = draw(st.one_of(st.just(range(len(shape))), st.permutations(range(len(shape)))))
    size = np.dtype(dtype).itemsize
    strides, offset, reach = [0] * len(shape), draw(often(0, 1, size, 3 * size)), size
    for axis in reversed(order):
        step = reach if axis == order[-1] else reach + draw(often(0, size, 3, 3 * size))
        step *= draw(often(1, 1, 1, 2))
        strides[axis], reach = step, step * max(shape[axis], 1)
    memory = np.full(offset + reach + 16, 0xA5, np.uint8) if memory is None else memory
    view = np.ndarray(shape, dtype, memory, offset, strides)
    flipped = [axis for axis in range(len(shape)) if draw(st.integers(0, 9)) == 9]
    return np.flip(view, flipped), memory


def filled(data, shape, dtype, memory=None):
    view, memory = data.draw(views(shape, dtype, memory))
    view[...] = sample(shape, dtype)
    return view, memory


def assert_only_view_changed(view, memory):
    view[...] = np.frombuffer(b"\xa5" * view.itemsize, view.dtype)
    assert (memory == 0xA5).all()


@seeded
@given(st.data(), st.sampled_from(MEANINGS), leading_axes, st.sampled_from(FLOATS))
def test_any_view_gives_a_new_array_and_stays_as_it_was(data, meaning, axes, dtype):
    call, width, _, mathematics, compare = meaning
    source, memory = filled(data, (*axes, width), dtype)
    source.flags.writeable, before = False, memory.copy()
    result = call(source)
    assert result.dtype == dtype
    assert result.flags.owndata
    compare(result, mathematics(source.copy()))
    assert_same(result, call(source.copy()))
    assert_same(memory, before)


@seeded
@given(st.data(), st.sampled_from(MEANINGS), leading_axes, *[st.sampled_from(FLOATS)] * 2)
def test_any_view_goes_into_any_other_in_either_precision(data, meaning, axes, dtype, out_dtype):
    call, width, out_width, _, _ = meaning
    source, _ = filled(data, (*axes, width), dtype)
    out, memory = data.draw(views((*axes, out_width), out_dtype))
    assert call(source, out=out) is out
    assert_same(out, call(source.astype(np.result_type(dtype, out_dtype), "C")).astype(out_dtype))
    assert_only_view_changed(out, memory)


@seeded
@given(st.data(), st.sampled_from(MEANINGS[:5]), leading_axes, st.sampled_from(FLOATS))
def test_any_view_is_transformed_in_place(data, meaning, axes, dtype):
    call, width, _, mathematics, compare = meaning
    view, memory = filled(data, (*axes, width), dtype)
    expected = mathematics(view.copy())
    compare(call(view, out=view), expected)
    assert_only_view_changed(view, memory)


@seeded
@given(st.data(), leading_axes, *[st.sampled_from(FLOATS)] * 2)
def test_any_overlap_gives_what_a_copy_would(data, axes, dtype, out_dtype):
    memory = np.zeros(2_000_000, np.uint8)
    source, _ = filled(data, (*axes, 3), dtype, memory)
    out, _ = data.draw(views(source.shape, out_dtype, memory))
    expected = support.points(source.astype(np.result_type(dtype, out_dtype))).astype(out_dtype)
    assert_same(MODEL.points(source, out=out), expected)


@pytest.mark.parametrize("shift", range(13))
def test_columns_of_one_array_may_go_to_any_others(shift):
    flat = sample(6 * 1002)
    source, out = flat[6:-6].reshape(-1, 6)[:, :3], flat[shift:][:6000].reshape(-1, 6)[:, :3]
    expected = support.points(source)
    assert_same(MODEL.points(source, out=out), expected)


@seeded
@given(st.data(), leading_axes.filter(all), st.sampled_from(FLOATS))
def test_bounds_are_those_of_the_moved_points(data, axes, dtype):
    source, _ = filled(data, (*axes, 3), dtype)
    moved = support.projected(source).reshape(-1, 3)
    low, high = CAMERA.bounds(source)
    assert_same(low, moved.min(axis=0))
    assert_same(high, moved.max(axis=0))


COUNT = 400_003


def mapped(dtype, folder):
    sample((COUNT, 3), dtype).tofile(folder / "points")
    return np.memmap(folder / "points", dtype, "r+", shape=(COUNT, 3))


def unaligned_field(dtype, _):
    records = np.zeros(COUNT, [("ring", "u1"), ("position", dtype, 3), ("time", "u2")])
    records["position"] = sample((COUNT, 3))
    return records["position"]


AS_THEY_LIE = {
    "C order": lambda dtype, _: sample((COUNT, 3), dtype),
    "planes": lambda dtype, _: sample((3, COUNT), dtype).T,
    "planes of a wider array": lambda dtype, _: sample((5, COUNT), dtype).T[7:, 1:4],
    "planes of an image": lambda dtype, _: np.moveaxis(sample((3, 700, 601), dtype), 0, -1),
    "first columns": lambda dtype, _: sample((COUNT, 4), dtype)[:, :3],
    "every second row": lambda dtype, _: sample((2 * COUNT, 3), dtype)[::2],
    "a window of an image": lambda dtype, _: sample((800, 700, 4), dtype)[9:-9, 20:-20, :3],
    "two corners of each triangle": lambda dtype, _: sample((COUNT, 3, 3), dtype)[:, :2],
    "an unaligned field": unaligned_field,
    "a memory map": mapped,
}


def bytes_allocated(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("threads", [1, 3, None])
@pytest.mark.parametrize("dtype", FLOATS)
@pytest.mark.parametrize("layout", AS_THEY_LIE)
def test_large_arrays_are_never_copied(layout, dtype, threads, tmp_path):
    source = AS_THEY_LIE[layout](dtype, tmp_path)
    expected, out = support.points(np.array(source)), np.empty(source.shape, dtype)
    assert_same(MODEL.points(source, threads=threads), expected)
    assert_same(MODEL.bounds(source, threads=threads)[1], expected.reshape(-1, 3).max(axis=0))
    assert bytes_allocated(lambda: MODEL.points(source)) // source.nbytes == 1
    assert bytes_allocated(lambda: MODEL.bounds(source)) < 10_000
    for target in out, source:
        assert bytes_allocated(lambda t=target: MODEL.points(source, out=t, threads=threads)) < 9999
        assert_same(np.array(target), expected)


def test_one_field_goes_into_its_neighbour_without_a_copy():
    pairs = sample((COUNT, 6))
    assert bytes_allocated(lambda: MODEL.points(pairs[:, :3], out=pairs[:, 3:])) < 10_000
    assert_same(pairs[:, 3:], support.points(sample((COUNT, 6))[:, :3]))


def test_a_result_has_its_axes_in_the_order_of_the_input():
    assert MODEL.points(sample((3, 50)).T).flags.f_contiguous
    assert MODEL.homogeneous(sample((3, 50)).T).flags.f_contiguous
    assert MODEL.points(sample((50, 4))[:, :3]).flags.c_contiguous
