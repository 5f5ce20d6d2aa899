"""Vertex formats and indexed sources. NumPy's own conversions give the expected values."""

import numpy as np
import pytest

from affinery import Camera, Encoded, Indexed, InputWarning, Palette, Trajectory, Transform

IDENTITY = Transform.IDENTITY
# Its arithmetic is exact on the numbers below, so that NumPy's has the same bits.
SHIFT = Transform.uniform_scale(0.5).then(Transform.translation([1, -2, 4]))
INTEGERS = [
    ("uint8", "u1", 1),
    ("sint8", "i1", 1),
    ("uint16", "u2", 1),
    ("sint16", "i2", 1),
    ("unorm8", "u1", 255),
    ("unorm16", "u2", 65535),
    ("snorm8", "i1", 127),
    ("snorm16", "i2", 32767),
]


def shifted(points):
    return np.asarray(points, np.float64) * 0.5 + [1, -2, 4]


def every_value(kind):
    limits = np.iinfo(kind)
    values = np.arange(limits.min, limits.max + 1).astype(kind)
    return np.stack([values, values[::-1], np.roll(values, 7)], axis=1)


def quantised(count=1000):
    return np.random.default_rng(1).integers(0, 2000, (count, 3)).astype(np.uint16)


def test_a_signed_fraction_is_at_least_minus_one():
    decoded = IDENTITY.points(Encoded(np.array([127, -128, 64], np.int8), "snorm8"))
    assert decoded.dtype == np.float32
    assert decoded.tolist() == [1, -1, np.float32(64 / 127)]


@pytest.mark.parametrize(("name", "kind", "one"), INTEGERS)
@pytest.mark.parametrize("number", [np.float32, np.float64])
def test_every_integer_decodes_to_its_quotient(name, kind, one, number):
    stored = every_value(kind)
    expected = stored.astype(number) / number(one)
    expected = np.maximum(expected, -1) if name.startswith("snorm") else expected
    assert np.array_equal(IDENTITY.points(Encoded(stored, name), dtype=number), expected)
    assert np.array_equal(np.asarray(Encoded(stored, name), number), expected)


@pytest.mark.parametrize(("name", "kind", "one"), INTEGERS)
def test_the_identity_keeps_every_integer_in_place(name, kind, one):
    stored = every_value(kind)
    expected = np.maximum(stored, -one) if name.startswith("snorm") else stored.copy()
    encoded = Encoded(stored, name)
    assert IDENTITY.points(encoded, out=encoded) is encoded
    assert np.array_equal(stored, expected)


def test_integers_round_to_even_and_are_clamped_with_a_warning():
    out = Encoded(np.zeros((2, 3), np.int16), "sint16")
    with pytest.warns(InputWarning, match="1 of the 2 directions do not fit sint16") as caught:
        IDENTITY.directions([[0.5, 1.5, 2.5], [40000, -40000, 3]], out=out)
    assert (out.array.tolist(), out.clamped) == ([[0, 2, 2], [32767, -32768, 3]], 1)
    assert (caught[0].message.kind, caught[0].filename) == ("Clamped", __file__)
    IDENTITY.points(np.ones((2, 3)), out=out)
    assert out.clamped == 0


def test_halves_round_once_and_overflow_with_a_warning():
    out = np.zeros((2, 3), np.float16)
    with pytest.warns(InputWarning, match="1 of the 2 points do not fit float16"):
        assert IDENTITY.points([[2049, 2051, 70000], [1 + 2**-11 + 2**-40, 0, 0]], out=out) is out
    assert out.tolist() == [[2048, 2052, np.inf], [1 + 2**-10, 0, 0]]


def test_packed_tangents_and_normals():
    words = Encoded(np.zeros(1, np.uint32), "snorm10_10_10_2")
    Transform.scale([-1, 1, 1]).tangents([[1, 0, 0, 1]], out=words)
    assert words.array.tolist() == [0xC0000201]
    assert IDENTITY.tangents(words).tolist() == [[-1, 0, 0, -1]]
    # Three components leave the top two bits alone, also where the array needs a detour.
    for kind in "=u4", ">u4":
        words = Encoded(np.full(2, 0x40000000, kind), "snorm10_10_10_2")
        IDENTITY.normals([[0, 1, 0]] * 2, out=words)
        assert words.array.tolist() == [0x40000000 | 511 << 10] * 2
    folded = IDENTITY.normals([[0.6, 0, -0.8]], out=Encoded(np.zeros((1, 2), "i1"), "octahedral8"))
    assert folded.array.tolist() == [[127, 73]]
    assert np.allclose(folded, [[0.6, 0, -0.8]], atol=0.01)


def test_fields_of_records_leave_their_neighbours_alone():
    points = quantised()
    records = np.zeros(len(points), [("id", "u1"), ("position", "f2", 3), ("rest", "u2")])
    records["id"], records["rest"] = 7, 9
    SHIFT.points(Encoded(points, "uint16"), out=records["position"])
    assert np.array_equal(records["position"], shifted(points).astype(np.float16))
    assert (records["id"] == 7).all()
    assert (records["rest"] == 9).all()


ARRANGEMENTS = {
    "plain": lambda it: it,
    "padded": lambda it: np.pad(it, [(0, 0), (0, 1)])[:, :3],
    "reversed": lambda it: it[::-1].copy()[::-1],
    "planes": np.asfortranarray,
    "big-endian": lambda it: it.astype(it.dtype.newbyteorder(">")),
}


@pytest.mark.parametrize("source", ARRANGEMENTS)
@pytest.mark.parametrize("destination", ARRANGEMENTS)
def test_any_arrangement_gives_the_same(source, destination):
    points = quantised()
    for given in (it := ARRANGEMENTS[source](points)), Encoded(it, "uint16"):
        out = ARRANGEMENTS[destination](np.zeros(points.shape, np.float16))
        SHIFT.points(given, out=out)
        assert np.array_equal(out, shifted(points).astype(np.float16))


def test_many_axes_no_vertices_and_one():
    points = quantised().reshape(10, 100, 3)
    out = np.zeros((10, 101, 3), np.float16)
    SHIFT.points(points, out=out[:, :100])
    assert np.array_equal(out[:, :100], shifted(points).astype(np.float16))
    assert not out[:, 100].any()
    assert SHIFT.points(Encoded(points[0, :0], "uint16")).shape == (0, 3)
    assert np.array_equal(SHIFT.points(Encoded(points[0, 0], "uint16")), shifted(points[0, 0]))


def test_a_destination_may_overlap_its_source():
    memory = quantised(1001)
    expected = shifted(memory[:-1]).astype(np.float16)
    SHIFT.points(Encoded(memory[:-1], "uint16"), out=memory[1:].view(np.float16))
    assert np.array_equal(memory[1:].view(np.float16), expected)


def test_threads_give_the_same():
    points = quantised(600_000)
    out = SHIFT.points(points, out=np.empty(points.shape, np.float16), threads=3)
    assert np.array_equal(out, shifted(points).astype(np.float16))


@pytest.mark.parametrize("kind", ["u1", "u2", ">u2", "u4", "i4", "i8"])
def test_indices_pick_vertices(kind):
    points, indices = quantised(200), np.arange(600).reshape(200, 3) * 7 % 200
    for source in points, points.astype(np.float32), Encoded(points, "uint16"):
        picked = Indexed(source, indices.astype(kind))
        assert np.array_equal(SHIFT.points(picked), shifted(points[indices]))
        assert np.array_equal(picked, points[indices])


def test_indexed_vertices_may_be_overwritten():
    points = quantised().astype(np.float32)
    expected = shifted(points[::-1])
    SHIFT.points(Indexed(points, np.arange(1000)[::-1]), out=points)
    assert np.array_equal(points, expected)


@pytest.mark.parametrize("indices", [[0, 2], [0, -1], np.array([0, 2], "u2"), [0, 2**32]])
def test_an_index_beyond_the_points_writes_nothing(indices):
    out = np.zeros((2, 3))
    with pytest.raises(ValueError, match="2"):
        SHIFT.points(Indexed([[1, 0, 0], [2, 0, 0]], indices), out=out)
    assert not out.any()


def test_many_matrices_take_formats():
    points, index = quantised(), np.arange(1000) % 2
    palette, source = Palette([IDENTITY, SHIFT]), Encoded(points, "uint16")
    either, halves = np.where(index[:, None], shifted(points), points), np.zeros((1000, 3), "f2")
    weights = np.eye(2, dtype=np.float32)[index]
    for matrices in palette.select(index), palette.skin_dense(weights):
        assert np.array_equal(matrices.points(source), either)
        assert np.array_equal(matrices.points(source, out=halves), either.astype(np.float16))
    skin = palette.skin(np.tile([0, 1], (1000, 1)), weights)
    assert np.array_equal(skin.points(Indexed(source, np.arange(1000))), either)
    both = np.stack([points, shifted(points)])
    assert np.array_equal(palette.instances().points(source), both)
    assert np.array_equal(palette.points(Encoded(points[None], "uint16")), both)
    assert np.array_equal(palette.runs([1, 999]).points(source)[1:], both[1, 1:])
    drive = Trajectory([0, 1], [IDENTITY, Transform.translation([8, 0, 0])])
    moved = drive.sample(index * 0.5).points(source)
    assert np.array_equal(moved, points + index[:, None] * [4, 0, 0])
    with pytest.raises(ValueError, match=r"shape \(1000, 3\)"):
        skin.points(Encoded(points[:5], "uint16"))


def test_other_calls_decode_first():
    low, high = IDENTITY.bounds(Encoded(np.array([[0, 51, 255], [255, 0, 0]], "u1"), "unorm8"))
    assert (low.tolist(), high.tolist()) == ([0, 0, 0], [1, np.float32(0.2), 1])


@pytest.mark.parametrize(
    ("method", "shape", "kind", "name", "message"),
    [
        ("points", (2, 2), "i1", "octahedral8", "only unit vectors"),
        ("directions", (2, 2), "i2", "octahedral16", "lose their length"),
        ("tangents", (2, 2), "i1", "octahedral8", "fourth component"),
        ("normals", (2, 3), "u1", "unorm8", "no negative numbers"),
        ("normals", (2, 3), "i2", "sint16", "use snorm8 or snorm16"),
        ("points", (2, 4), "u2", "uint16", r"shape \(2, 3\)"),
        ("points", (2, 1), "u4", "snorm10_10_10_2", r"shape \(2,\)"),
    ],
)
def test_an_unsuitable_destination_stays_as_it_was(method, shape, kind, name, message):
    out = Encoded(np.zeros(shape, kind), name)
    with pytest.raises(ValueError, match=message):
        getattr(SHIFT, method)(np.ones((2, 4 if method == "tangents" else 3)), out=out)
    assert not out.array.any()


def test_wrong_arguments_are_named():
    points = quantised(3)
    with pytest.raises(ValueError, match=r"one of float16, .* not 'half'"):
        Encoded(points, "half")
    with pytest.raises(TypeError, match=r"stored as int16, not as uint16.*view\(np.int16\)"):
        Encoded(points, "snorm16")
    with pytest.raises(ValueError, match=r"points\[..., :3\]"):
        SHIFT.points(Encoded(np.zeros((5, 4), "u2"), "uint16"))
    with pytest.raises(ValueError, match="last axis"):
        SHIFT.points(Encoded(points, "uint16"), axis=0)
    with pytest.raises(TypeError, match="leave out dtype"):
        SHIFT.points(points, dtype=np.float32, out=np.zeros((3, 3), "f2"))
    with pytest.raises(TypeError, match="integers"):
        Indexed(points, [0.5])
    points.flags.writeable = False
    with pytest.raises(ValueError, match="read-only"):
        SHIFT.points(points, out=Encoded(points, "uint16"))


@pytest.mark.parametrize("shape", [(2,), (1, 2)])
def test_rows_and_arrays_of_more_axes_report_clamping_alike(shape):
    points = np.array([[1, 2, 3], [1, 200, 3]], np.float32).reshape(*shape, 3)
    out = Encoded(np.zeros((*shape, 3), np.int8), "sint8")
    with pytest.warns(InputWarning, match="1 of the 2 points do not fit sint8") as caught:
        assert Transform.IDENTITY.points(points, out=out) is out
    assert caught[0].filename == __file__
    assert (out.clamped, out.array.ravel().tolist()) == (1, [1, 2, 3, 1, 127, 3])
    Transform.uniform_scale(0.5).points(points, out=out)
    assert (out.clamped, out.array.ravel().tolist()) == (0, [0, 1, 2, 0, 100, 2])


def test_octahedral_normals_are_no_points_for_any_call():
    normals = Encoded(np.zeros((4, 2), np.int8), "octahedral8")
    camera = Camera([[500, 0, 320], [0, 500, 240], [0, 0, 1]], (640, 480))
    identity = Transform.IDENTITY
    calls = [identity.points, identity.bounds, camera.project, camera.visible]
    for call in [*calls, lambda points: identity.clip(points, depth="zero_to_one")]:
        with pytest.raises(ValueError, match="only unit vectors"):
            call(normals)
