"""Each hint in an error or a warning, followed to the right result."""

import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
import support
from scipy.spatial.transform import Rotation
from support import AFFINE, CAMERA, MODEL, PROJECTIVE, sample
from test_arrangements import Tensor
from test_palette import MATRICES, PALETTE

from affinery import Camera, Palette, Trajectory, Transform

P = sample((5, 3), float)
MOVED, TURN = support.points(P), Rotation.from_rotvec([0.1, 0.2, 0.3])
K = np.array([[500.0, 0, 320], [0, 500, 240], [0, 0, 1]])
LENS, AHEAD, PIXEL = Camera(K, (640, 480)), [1, 0.5, 10], [370, 265, 10]
NOISY = AFFINE + np.outer([0, 0, 0, 1], [1e-12, 0, 0, 0])
SHIFT = Transform.translation([1, 0, 0])
PATH = Trajectory([0, 1], [np.eye(4), SHIFT])
EPOCH = 1.7e9 + np.array([0, 1])
STAMPS = np.array([500], "timedelta64[ms]")
SPLAT = [[0, 0, 0]], [[1, 0, 0, 0]], [[0, 0, 0]]
FIRST_BAND = np.arange(12.0).reshape(1, 3, 4)


def message_of(call):
    """Warnings are errors in these tests."""
    with pytest.raises((ValueError, TypeError, IndexError, UserWarning)) as caught:
        call()
    return str(caught.value)


def laid_out(shape, axis):
    """Return an array with its channels along `axis`, and its first three of them as rows."""
    array = sample(shape, float)
    return array, np.moveaxis(array, axis, -1)[..., :3]


@pytest.mark.parametrize(
    ("shape", "axis"),
    [
        *[((width, *rest), 0) for width in (3, 4, 6) for rest in [(100,), (48, 64)]],
        *[((*first, width, 100), 1) for width in (3, 4) for first in [(20,)]],
        ((20, 3, 48, 64), 1),
        ((100, 4), 1),
        ((48, 64, 6), 2),
        ((100, 62), 1),
    ],
)
@pytest.mark.parametrize("name", ["points", "directions", "project", "bounds"])
def test_the_code_in_a_hint_about_shape_runs(shape, axis, name):
    array, rows = laid_out(shape, axis)
    call = LENS.project if name == "project" else getattr(MODEL, name)
    hints = message_of(lambda: call(array)).split("; ")[1:]
    assert len(hints) == 1
    for code in hints[0].split(", pass ")[1].split(", or call ")[0].split(" or "):
        given = "directions" if name == "directions" else "points"
        arguments = f"{given}, {code}" if code.startswith("axis=") else code
        result = eval(f"call({arguments})", {"call": call, "np": np, given: array})
        if "axis=" in code and name != "bounds":
            result = np.moveaxis(result, axis, -1)
        np.testing.assert_array_equal(result, call(rows))


@pytest.mark.parametrize(
    ("shape", "axis"),
    [((18, 125), 0), ((3, 48, 64), 0), ((4, 64, 48), 0), ((3, 100), 0), ((20, 6, 100), 1)],
)
def test_vertices_along_a_doubtful_axis_name_the_likely_one(shape, axis):
    array, rows = laid_out(shape, axis)
    named = re.findall(r"axis=(-?\d)", message_of(lambda: MODEL.vertices(array)))
    assert named == [str(axis), "-1"]
    moved = np.moveaxis(MODEL.vertices(array, axis=axis), axis, -1)
    np.testing.assert_array_equal(moved[..., :3], support.points(rows))
    last = MODEL.vertices(array, axis=-1)
    np.testing.assert_array_equal(last[..., :3], support.points(array[..., :3]))


def records(names, values=P, kind="f8"):
    columns = [values[:, at % 3].astype(kind) for at in range(len(names.split()))]
    return np.rec.fromarrays(columns, names=names.split()).view(np.ndarray)


def positions(moved, names="xyz"):
    return np.column_stack([moved[name] for name in names])


class OtherTable:
    columns = ("x", "y", "z")

    def to_records(self):
        return records("x y z")


class Copying(Tensor):
    def numpy(self):
        return self.array.copy()


def case(hint, mistake, remedy, expected):
    return pytest.param(hint, mistake, remedy, expected, id=hint)


def same_call(hint, call, wrong, right, expected):
    return case(hint, lambda: call(wrong), lambda: call(right), expected)


def keyword(hint, call, keywords, expected, wrong=None):
    return case(hint, lambda: call(**wrong or {}), lambda: call(**keywords), expected)


def projected(matrix, **keywords):
    return Camera(matrix, (640, 480), **keywords).project(AHEAD)


def pose_from(rotation):
    return Transform.from_pose(rotation, [0, 0, 0]).points(P)


def turned_harmonics(*harmonics):
    return Transform.scale([-1, -1, -1]).splats(*SPLAT, *harmonics)[-1]


ARRAYS = [
    same_call("points.reshape(-1, 3)", MODEL.points, P.ravel(), P.ravel().reshape(-1, 3), MOVED),
    case("columns(x, y, z)", lambda: MODEL.points((*P.T,)), lambda: MODEL.columns(*P.T), MOVED.T),
    case(
        'columns(x, y, z, meaning="normals")',
        lambda: MODEL.normals([*P.T]),
        lambda: MODEL.columns(*P.T, meaning="normals"),
        support.normals(P).T,
    ),
    case(
        "`vertices` to keep the rest",
        lambda: MODEL.points(np.c_[P, P]),
        lambda: MODEL.vertices(np.c_[P, P]),
        np.c_[MOVED, P],
    ),
    same_call(".filled(value)", MODEL.points, np.ma.array(P), np.ma.array(P).filled(0), MOVED),
    case(
        "`vertices` on it all",
        lambda: MODEL.points(records("x y z")),
        lambda: positions(MODEL.vertices(records("x y z"))),
        MOVED,
    ),
    same_call(
        "one field of numbers",
        MODEL.points,
        P.view([("at", "f8", 3)])[:, 0],
        P.view([("at", "f8", 3)])[:, 0]["at"],
        MOVED,
    ),
    keyword(
        "pass a copy",
        lambda out: MODEL.points(P, out=out),
        {"out": np.broadcast_to(P[0], (5, 3)).copy()},
        MOVED,
        {"out": np.broadcast_to(P[0], (5, 3))},
    ),
    keyword(
        "or none to get a new one",
        lambda **out: MODEL.points(P, **out),
        {},
        MOVED,
        {"out": np.frombuffer(P.tobytes()).reshape(5, 3)},
    ),
    keyword(
        "leave out dtype=",
        lambda **dtype: MODEL.points(P, out=P.copy(), **dtype),
        {},
        MOVED,
        {"dtype": "f4"},
    ),
    keyword("leave out out=", lambda **out: MODEL.points(P, **out), {}, MOVED, {"out": Copying(P)}),
    keyword(
        "None for all",
        lambda threads: MODEL.points(P, threads=threads),
        {"threads": None},
        MOVED,
        {"threads": 0},
    ),
    same_call(
        ".to_records()",
        lambda it: positions(MODEL.vertices(it)),
        OtherTable(),
        OtherTable().to_records(),
        MOVED,
    ),
    same_call(
        "vertices.T", MODEL.vertices, np.tile(P.T, 4), np.tile(P.T, 4).T, np.tile(MOVED, (4, 1))
    ),
    keyword(
        "leave out axis=",
        lambda **axis: positions(MODEL.vertices(records("x y z"), **axis)),
        {},
        MOVED,
        {"axis": 0},
    ),
    keyword(
        'position=("x", "y", "z")',
        lambda **it: positions(MODEL.vertices(pd.DataFrame(P), **it), range(3)),
        {"position": (0, 1, 2)},
        MOVED,
    ),
    keyword(
        "say which, with position=",
        lambda **it: positions(MODEL.vertices(records("x y z X Y Z"), **it), "XYZ"),
        {"position": ("X", "Y", "Z")},
        MOVED,
    ),
    keyword(
        "normal=False to leave it",
        lambda **it: positions(MODEL.vertices(records("x y z nx ny"), **it)),
        {"normal": False},
        MOVED,
    ),
    keyword(
        "normal=False and tangent=False",
        lambda **it: positions(CAMERA.vertices(records("x y z nx ny nz"), **it)),
        {"normal": False, "tangent": False},
        support.projected(P),
    ),
    same_call(
        ".affine_part() if",
        lambda it: positions(it.vertices(records("x y z nx ny nz"))),
        Transform(NOISY, convention="column"),
        Transform(NOISY, convention="column").affine_part(),
        MOVED,
    ),
    same_call(
        "`affine_part(tolerance)`",
        lambda it: it.normals(P),
        Transform(NOISY, convention="column"),
        Transform(NOISY, convention="column").affine_part(1e-9),
        support.normals(P),
    ),
    same_call(
        "harmonics.swapaxes(-1, -2)",
        turned_harmonics,
        FIRST_BAND,
        FIRST_BAND.swapaxes(-1, -2),
        (FIRST_BAND * [1, -1, -1, -1]).swapaxes(-1, -2),
    ),
    case("leave them out", lambda: turned_harmonics([[1, 0, 0]]), turned_harmonics, [[0, 0, 0]]),
]

TABLE = pl.DataFrame({"id": range(5), **dict(zip("xyz", P.T, strict=True))})
TABLE_HINTS = [
    case(
        "`vertices` finds the columns",
        lambda: MODEL.points(TABLE),
        lambda: positions(MODEL.vertices(TABLE)),
        MOVED,
    ),
    same_call(
        'points[["x", "y", "z"]]', LENS.project, TABLE, TABLE[["x", "y", "z"]], LENS.project(P)
    ),
    same_call(
        "np.asarray(points)[..., :3]",
        MODEL.points,
        [[0, 0, 0, 7]],
        np.asarray([[0, 0, 0, 7]])[..., :3],
        [AFFINE[:3, 3]],
    ),
    same_call(
        ".collect()",
        lambda it: positions(MODEL.vertices(it)),
        TABLE.lazy(),
        TABLE.lazy().collect(),
        MOVED,
    ),
    case(
        "a column of vectors to `points`",
        lambda: MODEL.vertices(pl.DataFrame({"position": P})),
        lambda: MODEL.points(pl.DataFrame({"position": P})["position"]),
        MOVED,
    ),
    same_call(
        'vertices[["x", "y", "z"]]',
        lambda it: positions(MODEL.vertices(it)),
        records("x y z rot_0 scale_0"),
        records("x y z rot_0 scale_0")[["x", "y", "z"]],
        MOVED,
    ),
]

MATRIX_HINTS = [
    keyword(
        'last row, as for v @ M; pass convention="row"',
        lambda **it: Transform(AFFINE.T, **it),
        {"convention": "row"},
        AFFINE,
    ),
    keyword(
        'convention="column" if it really is',
        lambda **it: Transform(AFFINE.T, **it),
        {"convention": "column"},
        AFFINE.T,
    ),
    keyword(
        'convention="column" if M @ v',
        lambda **it: Transform(PROJECTIVE, **it),
        {"convention": "column"},
        PROJECTIVE,
    ),
    keyword(
        '"row" if v @ M',
        lambda **it: Transform(PROJECTIVE.T, **it),
        {"convention": "row"},
        PROJECTIVE,
    ),
    case(
        'Transform(matrix, convention="column").affine_part(1e-05)',
        lambda: Transform(NOISY),
        lambda: Transform(NOISY, convention="column").affine_part(1e-05),
        AFFINE,
    ),
    keyword(
        'if it is a translation, pass convention="row"',
        lambda **it: Transform(Transform.translation([1e-6, 0, 0]).to_rows("row"), **it).points(
            [0] * 3
        ),
        {"convention": "row"},
        [1e-6, 0, 0],
    ),
    keyword(
        "for points @ M", lambda **it: Transform(AFFINE[:3].T, **it), {"convention": "row"}, AFFINE
    ),
    keyword(
        'leave out convention="row"',
        lambda **it: Transform(AFFINE[:3], **it),
        {},
        AFFINE,
        {"convention": "row"},
    ),
    same_call(
        "matrix.reshape(4, 4)", Transform, AFFINE.ravel(), AFFINE.ravel().reshape(4, 4), AFFINE
    ),
    case(
        "from_cols_array",
        lambda: Transform(AFFINE.ravel("F")),
        lambda: Transform.from_cols_array(AFFINE.ravel("F")),
        AFFINE,
    ),
    case(
        "Transform(entries.reshape(4, 4))",
        lambda: Transform.from_cols_array(AFFINE.ravel()),
        lambda: Transform(AFFINE.ravel().reshape(4, 4)),
        AFFINE,
    ),
    case("make a Palette", lambda: Transform(MATRICES), lambda: Palette(MATRICES), MATRICES),
    case(
        "Camera(matrix, size)",
        lambda: Transform(K @ np.eye(3, 4)),
        lambda: projected(K @ np.eye(3, 4)),
        PIXEL,
    ),
    same_call(
        "add the row [0, 0, 0, 1]",
        lambda it: Transform(it).points(P),
        K @ np.eye(3, 4),
        np.vstack([K @ np.eye(3, 4), [0, 0, 0, 1]]),
        P @ K.T,
    ),
    same_call("pass Transform(matrix)", SHIFT.then, AFFINE, Transform(AFFINE), AFFINE @ SHIFT),
    case(
        "uniform_scale(2)",
        lambda: Transform.scale(2),
        lambda: Transform.uniform_scale(2).points(P),
        2 * P,
    ),
    case(
        "small letters and intrinsic=True",
        lambda: Transform.from_euler("ZYX", intrinsic=False, radians=P[0]),
        lambda: Transform.from_euler("zyx", intrinsic=True, radians=P[0]).points(P),
        Rotation.from_euler("ZYX", P[0]).apply(P),
    ),
    same_call(
        "Transform.from_quaternion(rotation)",
        pose_from,
        TURN.as_quat(),
        Transform.from_quaternion(TURN.as_quat()),
        TURN.apply(P),
    ),
    same_call(
        "Transform.from_rotvec(rotation)",
        pose_from,
        TURN.as_rotvec()[:, None],
        Transform.from_rotvec(TURN.as_rotvec()[:, None]),
        TURN.apply(P),
    ),
    case("call Transform(pose)", lambda: pose_from(AFFINE), lambda: Transform(AFFINE), AFFINE),
    case(
        ".then(Transform.scale(...))",
        lambda: SHIFT.scale([2, 2, 2]),
        lambda: SHIFT.then(Transform.scale([2, 2, 2])).points(P),
        2 * (P + np.eye(3)[0]),
    ),
    case("write `@`", lambda: MODEL * PROJECTIVE, lambda: MODEL @ PROJECTIVE, AFFINE @ PROJECTIVE),
    case(
        "np.asarray around a Palette",
        lambda: MODEL * PALETTE,
        lambda: MODEL @ np.asarray(PALETTE),
        AFFINE @ MATRICES,
    ),
    case("call `points`", lambda: MODEL * P, lambda: MODEL.points(P), MOVED),
    case(
        "the step Transform.uniform_scale",
        lambda: 2 * MODEL,
        lambda: MODEL.then(Transform.uniform_scale(2)).points(P),
        2 * MOVED,
    ),
]

PALETTE_HINTS = [
    keyword(
        'pass convention="row"',
        lambda **it: Palette([AFFINE.T], **it),
        {"convention": "row"},
        [AFFINE],
    ),
    same_call("transpose the matrix", Palette, [AFFINE.T], [AFFINE], [AFFINE]),
    same_call("use the identity instead", Palette, [0 * AFFINE], [np.eye(4)], [np.eye(4)]),
    same_call(
        "takes that out",
        Palette,
        [NOISY],
        [Transform(NOISY, convention="column").affine_part(1e-9)],
        [AFFINE],
    ),
    same_call("points[None]", Palette([AFFINE] * 2).points, P, P[None], [MOVED] * 2),
    same_call(
        "points[None, None]", Palette([[AFFINE] * 2]).points, P, P[None, None], [[MOVED] * 2]
    ),
    same_call(
        "weights.T",
        lambda it: Palette([AFFINE] * 2).skin_dense(it).points(P),
        np.full((2, 5), 0.5),
        np.full((2, 5), 0.5).T,
        MOVED,
    ),
    same_call(
        "np.asarray(weights, float)",
        lambda it: Palette([AFFINE]).skin_dense(it).points(P),
        np.ones((5, 1), "u1"),
        np.asarray(np.ones((5, 1), "u1"), float),
        MOVED,
    ),
    same_call(
        "Palette(np.reshape(palette, (-1, 4, 4)))",
        lambda it: it.instances().points(P),
        Palette([[AFFINE]]),
        Palette(np.reshape(Palette([[AFFINE]]), (-1, 4, 4))),
        [MOVED],
    ),
    same_call(
        "index np.asarray(palette)",
        lambda it: it[:, :3, 3],
        PALETTE,
        np.asarray(PALETTE),
        MATRICES[:, :3, 3],
    ),
]

SENSOR_HINTS = [
    same_call("matrix.T", projected, (K @ np.eye(3, 4)).T, K @ np.eye(3, 4), PIXEL),
    same_call(
        "matrix[:3]",
        projected,
        np.eye(4, 3) @ K @ np.eye(3, 4),
        (np.eye(4, 3) @ K @ np.eye(3, 4))[:3],
        PIXEL,
    ),
    same_call(
        "np.reshape(matrix, (3, 3))", projected, K.ravel(), np.reshape(K.ravel(), (3, 3)), PIXEL
    ),
    same_call(
        "np.reshape(matrix, (3, 4))", projected, (K @ np.eye(3, 4)).ravel(), K @ np.eye(3, 4), PIXEL
    ),
    same_call("positive determinant", projected, -K @ np.eye(3, 4), K @ np.eye(3, 4), PIXEL),
    keyword(
        "world_to_camera=",
        lambda **it: projected(K, **it),
        {"world_to_camera": SHIFT.matrix},
        [420, 265, 10],
        {"distortion": SHIFT.matrix},
    ),
    same_call(
        "make a Transform first",
        lambda it: projected(K, world_to_camera=it),
        SHIFT.matrix.T,
        Transform(SHIFT.matrix.T, convention="row"),
        [420, 265, 10],
    ),
    same_call(
        "the order of the coefficients",
        lambda it: Camera(K, (640, 480), it).coverage(),
        [-3, 0, 0, 0, 9],
        [-3, 9, 0, 0, 0],
        1,
    ),
    same_call(
        "(width, height)",
        lambda it: Camera(np.eye(3), it).unproject(np.ones((1, 2))),
        (1, 2),
        (2, 1),
        [[[0, 0, 1], [1, 0, 1]]],
    ),
    keyword(
        "dtype=np.float64",
        lambda **it: Camera(np.eye(3), (1, 1), None, Transform.translation([0, 0, -5e6])).unproject(
            [[1]], **it
        ),
        {"dtype": np.float64},
        [[[0, 0, 5_000_000.001]]],
    ),
    case(
        "`Camera`'s `visible`",
        lambda: CAMERA.crop([AHEAD], [0] * 3, [1] * 3),
        lambda: LENS.visible([AHEAD])[0],
        [PIXEL],
    ),
    case(
        "a `Camera` afterwards",
        lambda: PATH.then(CAMERA),
        lambda: LENS.project(PATH.sample(1).points([0, 0.5, 10])),
        PIXEL,
    ),
    same_call(
        "stamps.astype(np.int64), which counts in ms",
        lambda it: PATH.sample(it, unit=1e-3).points([[0, 0, 0]]),
        STAMPS,
        STAMPS.astype(np.int64),
        [[0.5, 0, 0]],
    ),
    same_call(
        "keep them in float64",
        lambda it: Trajectory(it, [np.eye(4), SHIFT]).at(EPOCH[1]),
        EPOCH.astype("f4"),
        EPOCH,
        SHIFT,
    ),
    same_call(
        "epoch times in 32-bit floats",
        lambda it: Trajectory(EPOCH, [np.eye(4), SHIFT]).sample(it).points(np.zeros((2, 3))),
        EPOCH.astype("f4"),
        EPOCH,
        [[0, 0, 0], [1, 0, 0]],
    ),
    keyword(
        "set `extrapolate`",
        lambda **it: PATH.sample(2, **it).points([0, 0, 0]),
        {"extrapolate": True},
        [2, 0, 0],
    ),
    keyword(
        "`unit` and `origin`",
        lambda **it: PATH.sample(1500, **it).points([0, 0, 0]),
        {"unit": 1e-3, "origin": -1},
        [0.5, 0, 0],
    ),
    same_call(
        "sort the poses by time",
        lambda it: Trajectory(it, [np.eye(4), SHIFT]).at(1),
        [1, 0],
        [0, 1],
        SHIFT,
    ),
    case(
        "given to `mounted` or `then`",
        lambda: Trajectory([0, 1], [MODEL, SHIFT @ MODEL]),
        lambda: PATH.mounted(MODEL).at(1),
        SHIFT @ AFFINE,
    ),
]


@pytest.mark.parametrize(
    ("hint", "mistake", "remedy", "expected"),
    ARRAYS + TABLE_HINTS + MATRIX_HINTS + PALETTE_HINTS + SENSOR_HINTS,
)
def test_a_hint_leads_to_the_right_result(hint, mistake, remedy, expected):
    assert hint in message_of(mistake)
    found = np.asarray(remedy())
    assert found.shape == np.shape(expected)
    np.testing.assert_allclose(found, expected, rtol=1e-12, atol=1e-12)
