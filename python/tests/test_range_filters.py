"""Crops by distance, and crops on a trajectory, against masks of NumPy's."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from affinery import InputWarning, Palette, Trajectory, Transform

POSE = Transform.rotation([1, 2, 3], degrees=40).then(Transform.translation([3, 4, 5]))
PATH = Trajectory([0, 0.05, 0.1], [Transform.IDENTITY, POSE, POSE @ POSE])
LOW, HIGH = [-20, -30, -np.inf], [30, 20, 25]


def sweep(count, dtype="f4"):
    cloud = np.random.default_rng(count).uniform(-40, 40, (count, 4)).astype(dtype)
    cloud[::7, :3], cloud[3::50, 1] = 0, np.nan
    return cloud, np.linspace(0, 0.1, count)


def passing(points, moved, has_box, invert=False):
    x, y, z = points.T
    distance = np.sqrt(x * x + y * y + z * z)
    is_inside = ((moved >= LOW) & (moved <= HIGH)).all(axis=1) != invert
    is_number = ~np.isnan(moved).any(axis=1)
    return np.flatnonzero(
        (distance >= 1) & (distance <= 50) & is_number & (is_inside | (not has_box))
    )


@pytest.mark.parametrize("count", [0, 1, 1000, 2500, 300_000])
@pytest.mark.parametrize("dtype", ["f4", "f8", ">f4"])
@pytest.mark.parametrize("box", [(), (LOW, HIGH), (LOW, HIGH, True)])
def test_a_crop_keeps_what_a_mask_keeps(count, dtype, box):
    cloud, stamps = sweep(count, dtype)
    for mover in POSE, PATH.sample(stamps):
        moved = mover.vertices(cloud)
        expected = passing(cloud[:, :3], moved[:, :3], bool(box), len(box) == 3)
        for columns in 3, 4:
            kept, indices = mover.crop(cloud[:, :columns], *box, distance=(1, 50))
            assert_array_equal(indices, expected)
            assert_array_equal(kept, moved[expected, :columns])
        assert_array_equal(mover.crop_indices(cloud, *box, distance=(1, 50)), expected)


def test_the_distance_is_tested_before_the_move_and_its_ends_count():
    points = np.float32([[x, 0, 0] for x in (0, 1, 50, 51)])
    kept, _ = Transform.translation([100, 0, 0]).crop(points, distance=(1, 50))
    assert kept[:, 0].tolist() == [101, 150]
    assert POSE.crop_indices(points, distance=(1e-300, np.inf)).tolist() == [1, 2, 3]
    assert POSE.crop_indices(points, distance=(0, 0)).tolist() == [0]
    assert POSE.crop_indices(points / 10, distance=(0.1, 0.1)).tolist() == [1]


def test_a_trajectory_crops_records_scans_and_tables():
    cloud, _ = sweep(64 * 50)
    stamps = np.linspace(0, 0.1, 50)
    by_column, each = PATH.sample(stamps), PATH.sample(np.tile(stamps, 64))
    kept, indices = each.crop(cloud, LOW, HIGH, distance=(1, 50))

    scan = cloud.reshape(64, 50, 4)
    assert_array_equal(by_column.crop(scan, LOW, HIGH, distance=(1, 50))[0], kept)
    planes = np.moveaxis(scan, -1, 0).copy()
    assert_array_equal(by_column.crop(planes, LOW, HIGH, distance=(1, 50), axis=0)[0], kept.T)
    for names in "xyzi", "xzyi":
        records = scan[..., ["xyzi".index(it) for it in names]].copy()
        records = records.view([(it, "f4") for it in names])[..., 0]
        found, places = by_column.crop(records, LOW, HIGH, distance=(1, 50))
        assert_array_equal(np.column_stack([found[it] for it in "xyzi"]), kept)
        assert_array_equal(places, indices)
    table, _ = each.crop(pd.DataFrame(cloud, columns=list("xyzi")), LOW, HIGH, distance=(1, 50))
    assert_array_equal(table.to_numpy(), kept)
    assert_array_equal(table.index, indices)


def test_normals_turn():
    vertices = np.random.default_rng(1).uniform(-9, 9, (3000, 6))
    chosen = PATH.then(Transform.scale([1, -2, 3])).sample(np.arange(3000) % 2 / 10)
    kept, indices = chosen.crop(vertices, distance=(5, 9), normal=3)
    assert 0 < len(indices) < 3000
    assert_array_equal(kept, chosen.vertices(vertices, normal=3)[indices])


def test_stamps_outside_give_nan_on_request():
    points, stamps = np.ones((5, 3), np.float32), np.float32([-0.01, 0, 0.1, 0.11, np.inf])
    with pytest.raises(ValueError, match="nan_outside"):
        PATH.sample(stamps)
    sampled = pickle.loads(pickle.dumps(PATH.sample(stamps, nan_outside=True)))
    moved = sampled.points(points)
    assert np.isnan(moved[[0, 3, 4]]).all()
    assert_array_equal(moved[1:3], PATH.sample(stamps[1:3]).points(points[1:3]))
    assert sampled.crop(points, distance=(0, np.inf))[1].tolist() == [1, 2]
    with pytest.warns(InputWarning, match="becomes NaN.*origin"):
        PATH.sample([1.7e9, 1.7e9 + 0.1], nan_outside=True)


@pytest.mark.parametrize(
    ("error", "words", "call"),
    [
        (TypeError, "both low and high", lambda it: POSE.crop(it)),
        (TypeError, "both low and high", lambda it: POSE.crop(it, LOW, distance=(1, 2))),
        (TypeError, "invert is for a box", lambda it: POSE.crop(it, invert=True, distance=(1, 2))),
        (ValueError, "near <= far", lambda it: POSE.crop(it, distance=(2, 1))),
        (ValueError, "near <= far", lambda it: POSE.crop(it, distance=(np.nan, 1))),
        (ValueError, "near <= far", lambda it: POSE.crop(it, distance=50)),
        (ValueError, "match the stamps", lambda it: PATH.sample([0, 0]).crop(it, distance=(1, 2))),
        (ValueError, "palette first", lambda it: Palette([POSE]).instances().crop(it, LOW, HIGH)),
        (ValueError, "only one of", lambda _: PATH.sample([0], extrapolate=True, nan_outside=True)),
    ],
)
def test_a_mistake_is_named(error, words, call):
    with pytest.raises(error, match=words):
        call(np.ones((3, 3)))
