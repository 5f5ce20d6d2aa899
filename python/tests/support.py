"""Matrices and arrays to test with, and NumPy's own mathematics for what they should give."""

import numpy as np

from affinery import Transform

# It shears and mirrors.
AFFINE = np.array(
    [[0.3, -1.7, 0.9, 10.1], [1.1, 0.2, -0.6, -20.3], [0.7, 0.4, -1.3, 0.7], [0, 0, 0, 1]]
)
PROJECTIVE = np.vstack([AFFINE[:3], [0.01, -0.02, 0.03, 1.5]])
MODEL = Transform(AFFINE)
CAMERA = Transform(PROJECTIVE, convention="column")
FLOATS = [np.float32, np.float64]


def sample(shape, dtype=np.float32, seed=0):
    return np.random.default_rng(seed).uniform(-9, 9, shape).astype(dtype)


def product(matrix, vectors):
    """Multiply in the vectors' precision, adding from left to right. Further columns are added."""
    matrix, width = matrix.astype(vectors.dtype), vectors.shape[-1]
    total = vectors[..., :1] * matrix[:, 0]
    for column in range(1, matrix.shape[1]):
        total = total + (vectors[..., column, None] if column < width else 1) * matrix[:, column]
    return total


def points(vectors):
    return product(AFFINE[:3], vectors)


def projected(vectors):
    clip = product(PROJECTIVE, vectors)
    return clip[..., :3] / clip[..., 3:]


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def normals(vectors):
    return unit(vectors @ np.linalg.inv(AFFINE[:3, :3]))


def tangents(vectors):
    sign = np.sign(np.linalg.det(AFFINE))
    return np.concatenate([unit(vectors[..., :3] @ AFFINE[:3, :3].T), sign * vectors[..., 3:]], -1)


def assert_same(found, expected):
    np.testing.assert_array_equal(found, expected, strict=True)


def assert_close(found, expected):
    assert found.shape == expected.shape
    np.testing.assert_allclose(found, expected, rtol=0, atol=50 * np.finfo(found.dtype).eps)
