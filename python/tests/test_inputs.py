"""What is converted, and what is refused before anything is written."""

import array
from fractions import Fraction

import numpy as np
import pytest
import support
from support import CAMERA, MODEL, assert_same, sample

from affinery import Transform

WHOLE = np.arange(12).reshape(4, 3)


class Tensor:
    """It offers its numbers as the tensors of PyTorch and JAX do."""

    def __array__(self, dtype=None, copy=None):
        return WHOLE.astype(np.float32)


class Capsule:
    """It offers them through DLPack alone."""

    def __dlpack__(self, **options):
        return WHOLE.astype(np.float32).__dlpack__(**options)

    def __dlpack_device__(self):
        return WHOLE.__dlpack_device__()


@pytest.mark.parametrize(
    ("given", "dtype"),
    [
        *[(WHOLE.astype(kind), np.float64) for kind in ("i1", "u2", ">i4", "u8", ">f8", "g", "O")],
        *[(WHOLE.astype(kind), np.float32) for kind in ("f2", ">f2", ">f4")],
        (WHOLE.tolist(), np.float64),
        ([tuple(map(Fraction, row)) for row in WHOLE.tolist()], np.float64),
        (memoryview(array.array("f", range(12))).cast("B").cast("f", (4, 3)), np.float32),
        (Tensor(), np.float32),
        (Capsule(), np.float32),
    ],
)
def test_other_numbers_are_converted(given, dtype):
    expected = support.points(WHOLE.astype(dtype))
    assert_same(MODEL.points(given), expected)
    assert_same(MODEL.points(given, out=np.empty((4, 3), dtype)), expected)
    assert_same(MODEL.vertices(given), expected)
    assert_same(MODEL.bounds(given)[0], expected.min(axis=0))


def test_repeated_and_overlapping_rows_are_read():
    repeated = np.broadcast_to(sample(3), (100, 3))
    windows = np.lib.stride_tricks.sliding_window_view(sample(100), 3)
    for source in repeated, windows, np.broadcast_to(sample((100, 1)), (100, 3)):
        assert_same(MODEL.points(source), support.points(source))


def test_the_other_byte_order_is_transformed_in_place():
    swapped = sample((100, 3), ">f4")
    assert MODEL.points(swapped, out=swapped) is swapped
    assert_same(swapped.astype(np.float32), support.points(sample((100, 3))))


def test_an_empty_list_is_no_points():
    assert MODEL.points([]).shape == (0, 3)
    assert MODEL.homogeneous([]).shape == (0, 4)


def test_survey_coordinates_keep_their_millimetres_on_the_way_to_float32():
    to_local = Transform.translation([-5e6, 0, 0])
    local = to_local.points([5_000_000.123, 0, 0], out=np.empty(3, np.float32))
    assert abs(local[0] - 0.123) < 1e-8


def test_a_result_beyond_all_memory_is_a_memory_error():
    with pytest.raises(MemoryError):
        MODEL.points(np.broadcast_to(sample(3), (2**55, 3)))


@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        (sample((3, 10)), ValueError, r"\(\.\.\., 3\), not \(3, 10\).*points\.T"),
        (sample((10, 4)), ValueError, r"points\[\.\.\., :3\], or call `vertices`"),
        (sample(12), ValueError, r"reshape\(-1, 3\)"),
        (sample((0, 2)), ValueError, r"not \(0, 2\)"),
        (1.0, ValueError, r"not \(\)"),
        ([[1, 2, 3], [1, 2]], ValueError, "rows of one length"),
        (sample((5, 3), complex), TypeError, "real numbers, not complex128"),
        (["1", "2", "3"], TypeError, "real numbers"),
        ([1, None, 3], TypeError, "real numbers"),
        (None, TypeError, "real numbers"),
        (np.zeros(5, "f4,f4,f4"), TypeError, "`vertices`"),
        (np.ma.masked_less(sample((5, 3)), 0), TypeError, "mask would be lost"),
    ],
)
def test_a_wrong_input_is_named(given, error, message):
    for call in MODEL.points, MODEL.bounds:
        with pytest.raises(error, match=message):
            call(given)


def read_only(values):
    values.flags.writeable = False
    return values


@pytest.mark.parametrize(
    ("out", "error", "message"),
    [
        (np.zeros((4, 3)), ValueError, r"shape \(5, 3\), but has shape \(4, 3\)"),
        (np.zeros((1, 5, 3)), ValueError, "shape"),
        (np.zeros((5, 4)), ValueError, "shape"),
        (np.zeros((5, 3), int), TypeError, "float32 or float64"),
        (read_only(np.zeros((5, 3))), ValueError, "read-only"),
        (np.lib.stride_tricks.as_strided(np.zeros(3), (5, 3), (0, 8)), ValueError, "broadcast"),
        (np.zeros((5, 3)).tolist(), TypeError, "NumPy array, not list"),
        (np.ma.zeros((5, 3)), TypeError, "masked"),
    ],
)
def test_a_wrong_out_stays_as_it_was(out, error, message):
    for call in MODEL.points, MODEL.vertices:
        with pytest.raises(error, match=message):
            call(sample((5, 3)), out=out)
    assert not np.any(out)


@pytest.mark.parametrize(
    ("threads", "error"), [(0, ValueError), (-1, ValueError), (1.5, TypeError), (True, TypeError)]
)
def test_threads_are_a_positive_number(threads, error):
    for call in MODEL.points, MODEL.bounds, MODEL.vertices:
        with pytest.raises(error, match="threads must be 1 or more"):
            call(sample((5, 3)), threads=threads)


def test_a_projection_has_no_normals_or_tangents():
    for call, width in (CAMERA.normals, 3), (CAMERA.tangents, 4):
        for given in sample((5, width)), np.ones((5, width), int), np.empty((0, width)):
            with pytest.raises(ValueError, match="projection"):
                call(given)


def test_no_points_have_no_box():
    with pytest.raises(ValueError, match="no points"):
        MODEL.bounds(np.empty((0, 3)))
    with pytest.raises(ValueError, match="NaN"):
        MODEL.bounds([np.nan, 0, 0])
