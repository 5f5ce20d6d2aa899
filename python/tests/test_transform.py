"""Making a transform, asking about it, and storing it."""

import copy
import pickle
import struct

import numpy as np
import pytest
from support import AFFINE, CAMERA, MODEL, PROJECTIVE, assert_same

from affinery import Transform


def about(axis, degrees):
    """Return Rodrigues' rotation."""
    cross = np.cross(np.eye(3), np.divide(axis, np.linalg.norm(axis)))
    angle = np.radians(degrees)
    return np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross


def whole(linear, offset=(0, 0, 0)):
    return np.vstack([np.column_stack([linear, offset]), [0, 0, 0, 1]])


X, Y, Z = np.eye(3)
QUATERNION = [*np.sin(np.radians(20)) * np.array([0.6, 0, 0.8]), np.cos(np.radians(20))]
TURN = about([3, 0, 4], 40)
LINEAR = AFFINE[:3, :3]
GL = {"handedness": "right", "depth": "minus_one_to_one"}
D3D = {"handedness": "left", "depth": "zero_to_one"}


@pytest.mark.parametrize(
    ("made", "expected"),
    [
        (Transform.IDENTITY, np.eye(4)),
        (Transform(MODEL), AFFINE),
        (Transform(AFFINE[:3].tolist()), AFFINE),
        (Transform(LINEAR), whole(LINEAR)),
        (Transform(AFFINE.T, convention="row"), AFFINE),
        (Transform(AFFINE[:3].T, convention="row"), AFFINE),
        (Transform(PROJECTIVE.T, convention="row"), PROJECTIVE),
        (Transform.from_rows(PROJECTIVE, "column"), PROJECTIVE),
        (Transform.from_rows_3x3(LINEAR, "row"), whole(LINEAR.T)),
        (Transform.from_rows_3x4(AFFINE[:3]), AFFINE),
        (Transform.from_cols_array(PROJECTIVE.ravel("F")), PROJECTIVE),
        (Transform.from_cols_array_3x3(LINEAR.ravel("F")), whole(LINEAR)),
        (Transform.from_cols_array_3x4(AFFINE[:3].ravel("F")), AFFINE),
        (Transform.from_frame(*AFFINE[:3].T), AFFINE),
        (Transform.translation([[3], [4], [5]]), whole(np.eye(3), [3, 4, 5])),
        (Transform.scale([2, 3, 4]), np.diag([2, 3, 4, 1])),
        (Transform.uniform_scale(2), np.diag([2, 2, 2, 1])),
        (Transform.scale_along(TURN, [2, 3, 4]), whole(TURN.T @ np.diag([2, 3, 4]) @ TURN)),
        (Transform.rotation_x(degrees=40), whole(about(X, 40))),
        (Transform.rotation_y(radians=np.pi / 6), whole(about(Y, 30))),
        (Transform.rotation_z(degrees=-40), whole(about(Z, -40))),
        (Transform.rotation([3, 0, 4], degrees=40), whole(TURN)),
        (Transform.from_quaternion(QUATERNION), whole(TURN)),
        (Transform.reflection([0, 5, 0]), np.diag([1, -1, 1, 1])),
        (
            Transform.from_euler("zyx", intrinsic=True, degrees=[10, 20, 30]),
            whole(about(Z, 10) @ about(Y, 20) @ about(X, 30)),
        ),
        (
            Transform.from_euler("zyx", intrinsic=False, radians=np.radians([10, 20, 30])),
            whole(about(X, 30) @ about(Y, 20) @ about(Z, 10)),
        ),
        (
            Transform.from_scale_rotation_translation([2, 3, 4], QUATERNION, [5, 6, 7]),
            whole(TURN * [2, 3, 4], [5, 6, 7]),
        ),
        (MODEL.then(CAMERA), PROJECTIVE @ AFFINE),
        (CAMERA.inverse(), np.linalg.inv(PROJECTIVE)),
        (Transform(2 * AFFINE + 1e-20, convention="column").affine_part(), AFFINE),
        (
            Transform.look_at([0, 0, 5], [0, 0, 0], Y, handedness="left"),
            whole(np.diag([-1, 1, -1]), [0, 0, 5]),
        ),
        (
            Transform.perspective(degrees=90, aspect=2, near=1, far=3, **GL),
            [[0.5, 0, 0, 0], [0, 1, 0, 0], [0, 0, -2, -3], [0, 0, -1, 0]],
        ),
        (
            Transform.perspective(degrees=90, aspect=1, near=1, far=np.inf, **D3D),
            [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, -1], [0, 0, 1, 0]],
        ),
        (
            Transform.orthographic([0, 8], [0, 4], [0, 2], **D3D),
            whole(np.diag([0.25, 0.5, 0.5]), [-1, -1, 0]),
        ),
        (Transform.viewport([0, 0], [640, 480]), whole(np.diag([320, -240, 1]), [320, 240, 0])),
    ],
)
def test_each_constructor_gives_its_matrix(made, expected):
    np.testing.assert_allclose(np.asarray(made), expected, rtol=1e-13, atol=1e-14)


def test_queries_agree_with_numpy():
    assert MODEL.determinant() == pytest.approx(np.linalg.det(AFFINE))
    assert (MODEL.mirrors(), Transform(TURN).mirrors()) == (True, False)
    assert (MODEL.is_affine(), CAMERA.is_affine()) == (True, False)
    assert (Transform(TURN).is_orthogonal(), MODEL.is_orthogonal()) == (True, False)
    assert_same(CAMERA.to_rows("row"), PROJECTIVE.T)
    assert_same(CAMERA.to_cols_array_f32(), PROJECTIVE.ravel("F").astype(np.float32))
    assert_same(np.asarray(MODEL, np.float32), AFFINE.astype(np.float32))
    np.testing.assert_allclose(MODEL.normal_matrix_f32(), np.linalg.inv(LINEAR), rtol=1e-6)
    parts = Transform(whole(TURN * [2, 3, 4], [5, 6, 7])).to_scale_rotation_translation()
    np.testing.assert_allclose(np.hstack(parts), [2, 3, 4, *QUATERNION, 5, 6, 7], atol=1e-14)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Transform(AFFINE.T), ValueError, 'translation.*in the last row.*convention="row"'),
        (lambda: Transform(PROJECTIVE), ValueError, 'projection, pass convention="column"'),
        (lambda: Transform(AFFINE + 1e-12), ValueError, "noise.*affine_part"),
        (lambda: Transform(AFFINE[:3].T), ValueError, 'convention="row"'),
        (lambda: Transform(AFFINE[:3], convention="row"), ValueError, r"\(4, 3\)"),
        (lambda: Transform(AFFINE.ravel()), ValueError, "from_cols_array"),
        (lambda: Transform(AFFINE * np.nan), ValueError, "finite"),
        (lambda: Transform(AFFINE, convention="rows"), ValueError, '"row" or "column"'),
        (lambda: Transform("identity"), TypeError, "real numbers"),
        (lambda: Transform.rotation_x(90), TypeError, "positional"),
        (lambda: Transform.rotation_x(), TypeError, "one of degrees= and radians="),
        (lambda: Transform.rotation_x(degrees=1, radians=1), TypeError, "exactly one"),
        (lambda: Transform.rotation([0, 0, 0], degrees=1), ValueError, "zero length"),
        (lambda: Transform.from_euler("xyw", intrinsic=True, degrees=X), ValueError, "x, y and z"),
        (lambda: Transform.from_euler("XYZ", intrinsic=False, degrees=X), ValueError, "capitals"),
        (lambda: Transform.from_cols_array(AFFINE.ravel()), ValueError, "row by row"),
        (lambda: Transform.translation([1, 2]), ValueError, r"shape \(3,\)"),
        (lambda: Transform.scale(2), ValueError, r"uniform_scale\(2\)"),
        (lambda: Transform.scale([1, 1, 0]).inverse(), ValueError, "singular"),
        (lambda: MODEL.then(AFFINE), TypeError, r"Transform\(matrix\)"),
        (MODEL.to_scale_rotation_translation, ValueError, "shears"),
        (CAMERA.affine_part, ValueError, "projection"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_it_prints_as_the_code_that_makes_it():
    assert repr(Transform.translation([3, 4, 50])) == (
        "Transform([[1.0, 0.0, 0.0,  3.0],\n"
        "           [0.0, 1.0, 0.0,  4.0],\n"
        "           [0.0, 0.0, 1.0, 50.0],\n"
        "           [0.0, 0.0, 0.0,  1.0]])"
    )
    assert eval(repr(CAMERA.inverse())) == CAMERA.inverse()


def test_it_is_a_value():
    np.asarray(MODEL)[0, 0] = 99
    assert len({MODEL, Transform(AFFINE), CAMERA}) == 2
    assert MODEL != "a transform"


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_pickle_remembers_that_float32_flattened(protocol):
    entries = (TURN @ np.diag([1, 1, 0]) @ about([1, 2, 3], 50)).astype(np.float32)
    Transform(entries.astype(np.float64)).inverse()  # by their values alone, they are regular
    flat = Transform(entries).then(MODEL)
    for again in pickle.loads(pickle.dumps(flat, protocol)), copy.deepcopy(flat):
        assert again == flat
        with pytest.raises(ValueError, match="singular"):
            again.inverse()


def test_a_pickle_of_the_first_version_opens():
    state = bytes([1, 0, 0]) + struct.pack("<16d", *AFFINE.ravel("F"))
    stored = b"\x80\x03caffinery._transform\nTransform\n)\x81C\x83" + state + b"b."
    assert pickle.loads(stored) == MODEL
    with pytest.raises(ValueError, match="this release or an earlier one"):
        pickle.loads(stored.replace(b"\x83\x01", b"\x83\x02"))
