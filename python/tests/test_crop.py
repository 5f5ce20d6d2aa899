"""Crops against NumPy's masks."""

import numpy as np
import pytest
from support import CAMERA, FLOATS, MODEL, assert_same, points, sample

from affinery import Transform

LOW, HIGH = [0, -30, -np.inf], [20, -15, 5]


def mask_of(positions, invert):
    moved = points(positions)
    return (((moved >= LOW) & (moved <= HIGH)).all(axis=-1) != invert) & ~np.isnan(moved).any(-1)


@pytest.mark.parametrize("invert", [False, True])
@pytest.mark.parametrize("dtype", FLOATS)
@pytest.mark.parametrize("count", [0, 1, 1000, 600_000])
def test_a_crop_is_vertices_with_a_mask(invert, dtype, count):
    cloud = sample((count, 4), dtype)
    cloud[::50, 1] = np.nan
    mask = mask_of(cloud[:, :3], invert)
    expected = np.column_stack([points(cloud[:, :3]), cloud[:, 3]])[mask]
    wider = np.hstack([cloud, cloud])[:, :4]
    for source in cloud, cloud[None], np.asfortranarray(cloud), wider, cloud[::-1].copy()[::-1]:
        kept, indices = MODEL.crop(source, LOW, HIGH, invert=invert)
        assert_same(kept, expected)
        assert_same(indices, np.flatnonzero(mask))
        assert_same(MODEL.crop_indices(source, LOW, HIGH, invert), indices)


@pytest.mark.parametrize("invert", [False, True])
@pytest.mark.parametrize("names", ["ring x y z nx ny nz", "z ring y x nx ny nz"])
@pytest.mark.parametrize("order", "<>")
def test_structured_records_keep_their_fields_and_turn_their_normals(invert, names, order):
    fields = [(name, order + ("u2" if name == "ring" else "f4")) for name in names.split()]
    cloud = np.zeros((20, 50), np.dtype(fields, align=True))
    for seed, name in enumerate(names.split()):
        cloud[name] = (
            np.abs(sample((20, 50), seed=seed)) if name == "ring" else sample((20, 50), seed=seed)
        )
    mask = mask_of(np.stack([cloud[name] for name in "xyz"], axis=-1), invert)
    kept, indices = MODEL.crop(cloud, LOW, HIGH, invert)
    assert 100 < len(kept) < 900
    assert_same(kept, MODEL.vertices(cloud)[mask])
    assert_same(indices, np.flatnonzero(mask))
    assert_same(MODEL.crop_indices(cloud, LOW, HIGH, invert), indices)


def test_a_face_holds_the_float32_that_is_nearest_to_it():
    cloud = np.float32([[0.1, 0.7, 0]])
    assert Transform.IDENTITY.crop_indices(cloud, [0.1, 0.7, 0], [0.1, 0.7, 0]).tolist() == [0]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: MODEL.crop(np.ones((2, 3)), HIGH, LOW), "low must be at most high"),
        (lambda: MODEL.crop(np.ones((2, 3)), [np.nan, 0, 0], HIGH), "no NaN"),
        (lambda: MODEL.crop(np.ones((2, 3)), [0, 0], [1, 1]), "x, y and z"),
        (lambda: MODEL.crop(np.ones((3, 99)), LOW, HIGH), r"vertices\.T"),
        (lambda: MODEL.crop_indices(np.ones((3, 99)), LOW, HIGH), r"vertices\.T"),
        (lambda: CAMERA.crop(np.ones((2, 3)), LOW, HIGH), "`visible`"),
    ],
)
def test_bad_input_says_what_is_wrong(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.parametrize("count", [1, 2, 3, 8, 1001])
def test_any_number_of_kept_points_get_their_own_indices(count):
    cloud = np.arange(count, dtype=np.float32).repeat(3).reshape(-1, 3)
    for first in {0, 1, count // 2, count - 1, count}:
        _, indices = Transform.IDENTITY.crop(cloud, [first] * 3, [np.inf] * 3)
        assert_same(indices, np.arange(first, count, dtype=np.intp))
