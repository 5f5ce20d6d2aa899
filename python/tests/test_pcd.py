"""PCD files that pypcd4 writes and reads back."""

import numpy as np
import pytest
from pypcd4 import Encoding, PointCloud

from affinery import FileWarning, Transform, transform_file

TURN = np.array([[2, -1, 2], [2, 2, -1], [-1, 2, 2]]) / 3  # 60 degrees about (1, 1, 1)
SHIFT = np.array([3, -2, 5])
NORMAL = ["normal_x", "normal_y", "normal_z"]
ENCODINGS = [Encoding.ASCII, Encoding.BINARY, Encoding.BINARY_COMPRESSED]


def scan(precision="f4", height=3):
    """Return an organised cloud with holes, whose fields are in no usual order."""
    fields = {"ring": "u2", "z": precision, "rgb": "u4", "x": precision, "y": precision}
    fields |= {"time": "f8", **dict.fromkeys(NORMAL, "f4"), "label": "i1"}
    rng, count = np.random.default_rng(0), 200 * height
    values = rng.integers(1, 100, (count, len(fields))).astype(float)
    cloud = PointCloud.from_points(values, list(fields), [np.dtype(it) for it in fields.values()])
    cloud.metadata.width, cloud.metadata.height = 200, height
    for name in ["x", "y", "z", *NORMAL]:
        cloud.pc_data[name][::7] = np.nan
    return cloud


def moved(folder, cloud, transform, encoding):
    cloud.save(folder / "in.pcd", encoding)
    assert f"DATA {encoding.value}\n".encode() in (folder / "in.pcd").read_bytes()
    report = transform_file(folder / "in.pcd", folder / "out.pcd", transform)
    assert (report.format, report.vertices) == ("pcd", cloud.points)
    return PointCloud.from_path(folder / "out.pcd")


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("precision", ["f4", "f8"])
def test_points_and_normals_move_and_the_rest_stays(tmp_path, encoding, precision):
    # The tall one is packed in several pieces.
    old = scan(precision, height=3 if encoding == Encoding.ASCII else 400)
    matrix = TURN @ np.diag([-2, 1, 3])
    new = moved(tmp_path, old, Transform(np.c_[matrix, SHIFT]), encoding)

    points = old.numpy(list("xyz")).astype(float) @ matrix.T + SHIFT
    np.testing.assert_allclose(new.numpy(list("xyz")), points, 2 * np.finfo(precision).eps, 1e-12)
    normals = old.numpy(NORMAL).astype(float) @ np.linalg.inv(matrix)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    np.testing.assert_allclose(new.numpy(NORMAL), normals, atol=1e-7)
    assert np.isnan(new.pc_data["x"]).sum() == len(range(0, old.points, 7))
    for name in "ring", "rgb", "time", "label":
        assert new.pc_data[name].tobytes() == old.pc_data[name].tobytes()
    assert new.metadata == old.metadata.model_copy(update={"data": encoding})


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_viewpoint_follows_a_rigid_motion_and_no_other(tmp_path, encoding):
    old = scan()
    old.metadata.viewpoint = (3.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0)
    new = moved(tmp_path, old, Transform(np.c_[TURN, SHIFT]), encoding)
    sine = 0.5 / 3**0.5  # the turn is (cos 30°, sine, sine, sine), and it multiplies i
    turned = np.array([-sine, 3**0.5 / 2, sine, -sine])
    np.testing.assert_allclose(new.metadata.viewpoint[:3], [5, 0, 4], atol=1e-6)
    assert abs(np.dot(new.metadata.viewpoint[3:], turned)) == pytest.approx(1)

    with pytest.warns(FileWarning, match="VIEWPOINT"):
        new = moved(tmp_path, old, Transform.scale([1, 2, 1]), encoding)
    assert new.metadata.viewpoint == old.metadata.viewpoint
