"""Morph targets, their deltas, the methods of skinning, and strips and fans."""

import pickle

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import FLOATS, MODEL, assert_close, assert_same, sample, unit
from test_bits import hashed

from affinery import (
    Encoded,
    Indexed,
    InputWarning,
    MorphTargets,
    Palette,
    Transform,
    reverse_winding,
)

COUNT, TARGETS = 700, 12


def blended(rest, deltas, weights):
    total = rest.copy()
    for delta, weight in zip(
        deltas.astype(rest.dtype), np.asarray(weights, rest.dtype), strict=True
    ):
        if weight:
            total[:, :3] += weight * delta
    return total


def face(dtype=np.float32):
    """Return a rest pose, deltas that are dense for its first vertices only, and weights."""
    deltas = sample((TARGETS, COUNT, 3), dtype, 1) / 16
    deltas[:, 200:] *= sample((TARGETS, COUNT - 200, 1), dtype, 2) > 8
    return sample((COUNT, 3), dtype), deltas, sample(TARGETS, dtype, 3) * (np.arange(TARGETS) != 4)


def rig(**options):
    matrices = np.tile(np.eye(4), (5, 1, 1))
    matrices[:, :3, :3] = Rotation.from_rotvec(sample((5, 3), seed=4)).as_matrix()
    matrices[:, :3, 3] = sample((5, 3), seed=5)
    joints, weights = (
        np.random.default_rng(6).integers(0, 5, (COUNT, 4)),
        np.abs(sample((COUNT, 4))),
    )
    return Palette(matrices).skin(joints, weights, **options)


def test_deltas_are_added_before_the_matrix():
    blend = MorphTargets([[[0, 2, 0]], [[0, 0, 4]]]).blend([[1, 0, 0]], [0.5, -0.25])
    assert Transform.rotation_z(degrees=90).points(blend).tolist() == [[-1, 1, -1]]
    blend = MorphTargets(np.full((1, 1, 3), np.nan)).blend([[1, 0, 0]], [0])
    assert np.asarray(blend).tolist() == [[1, 0, 0]]


@pytest.mark.parametrize("of_rest", FLOATS)
@pytest.mark.parametrize("of_deltas", FLOATS)
def test_a_blend_has_the_bits_of_a_loop_in_the_precision_of_its_rest_pose(of_rest, of_deltas):
    (rest, _, weights), deltas = face(of_rest), face(of_deltas)[1]
    pairs = [(np.flatnonzero(it.any(1))[::-1], it[it.any(1)][::-1]) for it in deltas]
    pairs[0] = None, deltas[0]
    expected = blended(rest, deltas, weights)
    for targets in (
        MorphTargets(deltas),
        MorphTargets(np.asfortranarray(deltas)),
        MorphTargets(iter(deltas)),
        MorphTargets.from_sparse(COUNT, pairs),
        pickle.loads(pickle.dumps(MorphTargets(deltas))),
    ):
        assert (len(targets), targets.vertex_count) == (TARGETS, COUNT)
        assert_same(np.asarray(targets), deltas)
        wide, swapped = np.hstack([rest, rest]), rest.astype(rest.dtype.newbyteorder())
        for view in rest, np.asfortranarray(rest), wide[:, :3], rest[::-1].copy()[::-1], swapped:
            assert_same(np.asarray(targets.blend(view, weights)), expected)


def test_packed_deltas_and_a_packed_rest_pose_are_decoded():
    rest, deltas, weights = face()
    rest, deltas = (Encoded((it * 3000).astype(np.int16), "snorm16") for it in (rest, deltas))
    expected = blended(np.asarray(rest), np.asarray(deltas), weights)
    for targets in (
        MorphTargets(deltas),
        MorphTargets([Encoded(it, "snorm16") for it in deltas.array]),
    ):
        assert_same(np.asarray(targets.blend(rest, weights)), expected)


@pytest.mark.parametrize("dtype", FLOATS)
def test_a_blend_is_the_input_of_any_call(dtype):
    rest, deltas, weights = face(dtype)
    targets, tangents = MorphTargets(deltas), sample((COUNT, 4), dtype)
    blend, plain = targets.blend(rest, weights), blended(rest, deltas, weights)
    skin, each = rig(method="dual_quaternion"), Palette([MODEL] * COUNT)
    for call in (
        *(MODEL.points, MODEL.normals, MODEL.homogeneous, MODEL.bounds, MODEL.vertices),
        *(skin.points, skin.directions, skin.bounds, each.points, each[:2].instances().points),
        lambda it: skin.points_and_normals(it, it),
        lambda it: each[:2].points(it[None]),
        list,
        lambda it: skin.points_and_normals(plain, it),
        lambda it: skin.points(it, dtype=np.float64),
        lambda it: skin.points(it, out=np.empty((COUNT, 3), np.float16)),
        lambda it: MODEL.points(Indexed(it, [5, 699, 5])),
    ):
        assert_same(np.asarray(call(blend)), np.asarray(call(plain)))
    assert_same(np.asarray(pickle.loads(pickle.dumps(blend))), plain)
    expected = skin.tangents(blended(tangents, deltas, weights))
    assert_same(skin.tangents(targets.blend(tangents, weights)), expected)
    assert_same(MODEL.points(blend, out=rest), MODEL.points(plain))


def test_bounds_store_the_points_too_if_asked():
    rest, deltas, weights = face()
    blend = MorphTargets(deltas).blend(rest, weights)
    for mover in MODEL, rig(normalize=True):
        for source in blend, rest, rest[::-1]:
            moved, halves = mover.points(source), np.empty((COUNT, 6), np.float16)[:, ::2]
            assert_same(
                np.array(mover.bounds(source, out=halves)), np.array([moved.min(0), moved.max(0)])
            )
            assert_same(halves, moved.astype(np.float16))
    with pytest.raises(ValueError, match="no box"):
        MODEL.bounds(MorphTargets([]).blend(np.empty((0, 3)), []))


def test_a_mesh_may_have_no_targets_and_a_target_no_deltas():
    rest = sample((5, 3))
    assert_same(MODEL.points(MorphTargets([]).blend(rest, [])), MODEL.points(rest))
    assert_same(np.asarray(MorphTargets.from_sparse(5, [([], [])]).blend(rest, [1])), rest)


ONE, TWO = np.ones((1, 3), np.float32), np.ones((2, 3), np.float32)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: MorphTargets([TWO, ONE]), "morph target 1 has 1 deltas, but must have 2"),
        (lambda: MorphTargets([TWO, np.ones((2, 4))]), "in morph target 1, deltas must have shape"),
        (lambda: MorphTargets(TWO), r"for one target, pass \[deltas\]"),
        (lambda: MorphTargets.from_sparse(2, [([0], ONE), ([0], TWO)]), "morph target 1 has 2"),
        (lambda: MorphTargets.from_sparse(2, [([0], ONE), ([2], ONE)]), "target 1 names vertex 2"),
        (lambda: MorphTargets.from_sparse(2, [([-1], ONE)]), "target 0 names vertex -1"),
        (lambda: MorphTargets.from_sparse(2, [([1, 1], TWO)]), "target 0 names vertex 1 more"),
        (lambda: MorphTargets([TWO, TWO]).blend(TWO, [0, np.nan]), "morph target 1 is a NaN"),
        (lambda: MorphTargets([TWO, TWO]).blend(TWO, [0, 1e300]), "target 1 .* too large"),
        (lambda: MorphTargets([TWO, TWO]).blend(TWO, [1]), r"weights must have shape \(2,\)"),
        (lambda: MorphTargets([TWO]).blend(ONE, [1]), "rest must have the 2 vertices"),
        (lambda: MODEL.normal_deltas(TWO, np.ones((3, 3))), r"pass normals\[indices\]"),
        (lambda: rig(method="spherical"), "method must be"),
        (lambda: reverse_winding([0, 1, 2], "quads"), "topology must be"),
        (lambda: reverse_winding([[0, 1, 2]], "strip"), "must be flat"),
        (lambda: reverse_winding(-3), "number of vertices"),
        (lambda: reverse_winding(4), "no triangle list"),
    ],
)
def test_a_mistake_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_a_normals_delta_is_divided_by_that_normals_new_length():
    moved = Transform.scale([2, 1, 1]).normal_deltas([0.6, 0.8, 0], [0.1, -0.1, 0])
    np.testing.assert_allclose(moved, [0.0585, -0.1170, 0], atol=5e-5)


@pytest.mark.parametrize("dtype", FLOATS)
def test_any_blend_of_moved_deltas_is_the_moved_blend(dtype):
    _, deltas, weights = face(dtype)
    weights /= 64
    normals = unit(sample((COUNT, 3), dtype))
    tangents = np.hstack([normals, np.ones((COUNT, 1), dtype)])
    for move, move_deltas, rest in (
        (MODEL.normals, MODEL.normal_deltas, normals),
        (MODEL.tangents, MODEL.tangent_deltas, tangents),
    ):
        moved = move_deltas(rest, MorphTargets(deltas))
        found = unit(blended(move(rest), moved, weights)[:, :3])
        assert_close(found, move(blended(rest, deltas, weights))[:, :3])
        in_place = deltas.copy()
        assert move_deltas(rest, in_place, out=in_place) is in_place
        assert_same(in_place, moved)


def test_packed_tangents_and_planes_of_a_format_are_taken():
    along_x = Encoded(np.array([0x4000_01FF], np.uint32), "snorm10_10_10_2")
    assert Transform.scale([4, 2, 1]).tangent_deltas(along_x, [[0, 1, 0]]).tolist() == [[0, 0.5, 0]]
    planes = Encoded(np.int16([[1, 2], [3, 4], [5, 6]]), "sint16")
    assert Transform.IDENTITY.bounds(planes, axis=0)[1].tolist() == [2, 4, 6]


def test_weights_are_normalised_on_request():
    palette, point = Palette([Transform.translation([3000, 0, 0])] * 2), np.float32([[1, 0, 0]] * 2)
    joints, weights = [[0, 1]] * 2, [[0.5, 0.48], [0, 0]]
    with pytest.warns(InputWarning, match="normalize=True"):
        palette.skin(joints, weights).points(point)
    skin = palette.skin(joints, weights, normalize=True)
    for it in skin, pickle.loads(pickle.dumps(skin)):
        assert it.points(point).tolist() == [[3001, 0, 0], [1, 0, 0]]


def test_dual_quaternions_turn_a_vertex_half_way():
    palette = Palette([Transform.IDENTITY, Transform.rotation_x(degrees=120)])
    one_set = palette.skin([[0, 1]] * 2, [[0.5, 0.5]] * 2, method="dual_quaternion")
    two_sets = palette.skin(
        [[0]] * 2, [[1.0]] * 2, ([[1]] * 2, [[1.0]] * 2), method="dual_quaternion"
    )
    for skin in one_set, two_sets, pickle.loads(pickle.dumps(two_sets)):
        # The joints are broadcast along the first axis.
        points = np.tile([0.0, 1, 0], (3, 2, 1))
        assert_close(skin.points(points), np.tile([0, 0.5, 0.75**0.5], (3, 2, 1)))
    with pytest.raises(ValueError, match="joint 1 mirrors"):
        Palette([np.eye(4), np.diag([-1, 1, 1, 1])]).skin([[0]], [[1.0]], method="dual_quaternion")


@pytest.mark.parametrize("kind", ["u1", ">u2", "i4", "u8"])
def test_strips_and_fans_begin_anew_at_the_restart_index(kind):
    def turned(indices, *arguments, **options):
        result = reverse_winding(np.array(indices).astype(kind), *arguments, **options)
        assert result.dtype == kind
        return result.astype(f"i{result.itemsize}").tolist()

    assert turned([0, 1, 2, 3, -1, 4, 5, 6], "strip") == [0, 0, 1, 2, 3, -1, 6, 5, 4]
    assert turned([0, 1, 2, 3, -1, 4, 5, 6], topology="fan") == [0, 3, 2, 1, -1, 4, 6, 5]
    assert turned([0, 1, -1], "fan", restart=False) == turned([0, 1, -1]) == [0, -1, 1]
    assert turned([0, 1, 2, -1, 3, 4, 5], restart=True) == [0, 2, 1, -1, 3, 5, 4]
    assert turned([], "strip") == []


def test_a_mesh_without_indices_gets_some():
    assert_same(reverse_winding(6), np.uint32([0, 2, 1, 3, 5, 4]))
    assert reverse_winding(4, "strip").tolist() == [0, 0, 1, 2, 3]


def scrambled(indices):
    words = (np.asarray(indices, np.uint64) + np.uint64(1)) * np.uint64(0x9E37_79B9_7F4A_7C15)
    for shift, factor in (30, 0xBF58_476D_1CE4_E5B9), (27, 0x94D0_49BB_1331_11EB):
        words = (words ^ words >> np.uint64(shift)) * np.uint64(factor)
    return words ^ words >> np.uint64(31)


RECORDED = {
    np.float32: [
        0x3FDA_1C32_56A5_10E0,
        0xE5B9_981A_A700_C195,
        0xBFCD_4ABD_B318_60D2,
        0x82C8_7F35_D552_B22D,
        0xCB2C_7646_FAB0_6C57,
        0xE3EB_5CC8_D72D_550A,
    ],
    np.float64: [
        0x4C3E_A27D_2FF0_F8BC,
        0x80AD_7F9B_A9D7_C4BE,
        0x686A_3059_5CBC_6B90,
        0x8A48_9302_B2CC_FD3C,
        0x8975_0F2E_D912_762B,
        0x4CA6_FB3D_E490_56B0,
    ],
}


@pytest.mark.parametrize("dtype", FLOATS)
def test_characters_have_the_bits_of_the_rust_library(dtype):
    """These are the numbers of tests/library/character_hashes.rs."""

    def fractions(first, *shape):
        words = scrambled(first + np.arange(np.prod(shape))).reshape(shape)
        return (words.view(np.int64) / 2.0**63).astype(dtype)

    rest, tangents = fractions(1 << 20, COUNT, 3), fractions(3 << 20, COUNT, 4)
    deltas = np.array([fractions(10 + it << 20, COUNT, 3) for it in range(TARGETS)])
    is_picked = scrambled(np.arange(TARGETS * COUNT)).reshape(TARGETS, COUNT) % 16 == 0
    deltas[~is_picked & (np.arange(COUNT) % 512 >= 200)] = 0
    blend = MorphTargets(deltas).blend(rest, fractions(0, TARGETS) * (np.arange(TARGETS) % 5 != 4))

    matrices = np.tile(np.eye(4), (5, 1, 1))
    eighths = [[0, 0, 0, 8], [8, 4, -2, 2], [-6, 4, 4, 1], [2, -8, 0, 0], [4, 2, 6, -4]]
    for joint, (x, y, z, w) in enumerate(np.divide(eighths, 8)):
        axis, skew = np.array([x, y, z]), np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
        matrices[joint, :3, :3] = (w * w - axis @ axis) * np.eye(3) + 2 * (
            np.outer(axis, axis) + w * skew
        )
        matrices[joint, :3, 3] = joint, 2, -0.5 * joint
    words = scrambled((2 << 20) + np.arange(4 * COUNT)).reshape(COUNT, 4)
    joints, weights = words % 5, ((words >> np.uint64(32)) % 100).astype(np.uint8)
    weights[49::50] = 0
    dual = Palette(matrices).skin(joints, weights, method="dual_quaternion")
    results = (
        blend,
        Palette(matrices).skin(joints, weights, normalize=True).points(blend),
        dual.points(blend),
        dual.normals(blend),
        MODEL.normal_deltas(rest, deltas[0]),
        MODEL.tangent_deltas(tangents, deltas[0]),
    )
    bits = (np.asarray(it).astype(np.float64).view(np.uint64).ravel() for it in results)
    assert [hashed(it.tolist()) for it in bits] == RECORDED[dtype]
