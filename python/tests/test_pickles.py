"""Every object pickles, so that other processes can use it."""

import base64
import pickle
import zlib

import numpy as np
import pytest
from support import MODEL, assert_same, sample
from test_batches import poses
from test_palette import PALETTE, WAYS, choose

from affinery import Camera, FileWarning, Palette, Trajectory, Transform, transform_file

PATH = Trajectory([0, 1], [Transform.IDENTITY, Transform.rotation_z(degrees=9)]).then(MODEL)
CALLS = {
    **{way: choose(way, (6, 5))[0].points for way in WAYS},
    "dense": PALETTE.skin_dense(sample((6, 5, 6))).normals,
    "fractions": PALETTE.skin(np.ones((6, 5, 2), int), np.full((6, 5, 2), 99, np.uint8)).points,
    "sample": PATH.mounted(MODEL).sample(sample((6, 5)), 0.1, 0.5, extrapolate=True).points,
    "velocity": Trajectory.from_velocity([1, 2, 3], [0, 0, 1]).sample(sample((6, 5))).points,
    "transform": MODEL.points,
    "palette": PALETTE.points,
    "transforms": Palette([MODEL] * 6).normals,
    "two axes": Palette(poses((6, 5), np.float32)).normals,
    "camera": Camera(np.eye(3), (9, 9), world_to_camera=MODEL).project,
}


@pytest.mark.parametrize("protocol", [2, pickle.HIGHEST_PROTOCOL])
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_pickled_method_gives_the_same_bits(call, protocol):
    points = sample((6, 5, 3))
    assert_same(pickle.loads(pickle.dumps(call, protocol))(points), call(points))


def test_a_report_pickles_with_its_warnings(tmp_path):
    (path := tmp_path / "scan.csv").write_text("x,y,z,vx,vy,vz\n1,2,3,4,5,6\n")
    with pytest.warns(FileWarning):
        report = transform_file(path, path, MODEL)
    again = pickle.loads(pickle.dumps(report))
    assert (again.bounds, again.warnings[0].kind) == (report.bounds, "Unmoved")
    assert str(again.warnings[0]) == str(report.warnings[0])


# A camera and a trajectory, as the first release that had them pickled them, compressed.
FIRST_VERSION = (
    "eNrFUrFOwzAQTZq2QIVEBIiFhbEsmRmQGpGhCKsZUFdUpamjFBGnct0hE0WIlEjecvwXn8AnsDKBnSitknZgAPUN"
    "0d29Z9/lnef1ty9NycB1x/PGBNPIGLhOgKkDvGnlQQptfkJmwURyIcVGMHtgY4dSJwK+P6DYDcmU0ZnLhJQ3MiXw"
    "HTLKJSkg5QUsdQgLuIU2UpGGtBj8Jm+MWDTB8lDNu4DkNec1rl6Cbds33wLZBykMhol1nU1qPppKCaycL3lS0RX4"
    "7IC4rjev9T7UGO6g3e2850y3kKwHmB+tDGLUIVMvpAHwvf4yTuH8CaxnddVH+RX+Slfw4v+GTDjJj0sT32OXhVQs"
    "5qC/TAzmYyIG9894a1WVhYa/K7fmt4qd1URymFh6pakpvdygRnVUX8gTV8rWDFk3ZjOvm//dX5oUC2v80+08kWpd"
    "PhE5TwzGD0SLs+M="
)


def test_a_camera_and_a_trajectory_of_the_first_version_open():
    camera, path = pickle.loads(zlib.decompress(base64.b64decode(FIRST_VERSION)))
    # The camera has f = 500, its centre at (320, 240) and k1 = 1/4, and stands 1 behind the origin.
    assert camera.project([[1.0, 0, 1]]).tolist() == [[320 + 500 * 0.5 * (1 + 0.25 / 4), 240, 2]]
    # The path goes 4 along x in 2 seconds, and is then moved by 1 along y.
    assert path.sample([0.5]).points([[0.0, 0, 0]]).tolist() == [[1, 1, 0]]
