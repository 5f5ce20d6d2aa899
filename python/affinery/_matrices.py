"""Matrices as NumPy holds them, on their way in."""

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import as_matrices, finite, is_first, working_type
from ._findings import show
from ._native import Core
from ._types import AnyArray, Convention, FloatArray, HasMatrix

AFFINE_ROW = [0.0, 0.0, 0.0, 1.0]

# A fit or an inverse in float32 leaves less than this in the last row, and no real camera does.
NOISE = 1e-5


def from_matrix(matrix: ArrayLike | HasMatrix, convention: Convention | None) -> Core:
    given = as_matrices(matrix, "the matrix")
    by_rows = convention is not None and is_first(convention, "convention", "row", "column")
    rows = given.T if by_rows else given
    if (core := Core.from_array(rows, convention is not None)) is not None:
        return core
    if rows.shape not in ((4, 4), (3, 4), (3, 3)):
        raise ValueError(_wrong_shape(given, by_rows))
    whole = np.eye(4)
    whole[: rows.shape[0], : rows.shape[1]] = finite(rows, "the matrix", rows.shape)
    if convention is None and whole[3].tolist() != AFFINE_ROW:
        raise ValueError(_doubtful_last_row(whole))
    core = Core.from_cols_array(whole.T.ravel().tolist(), working_type(given) == np.float32)
    if rows.shape == (3, 4):
        show(core.findings())
    return core


def from_rotation(rotation: ArrayLike | HasMatrix) -> Core:
    """Take a 3x3, or a 4x4 that holds no more than one."""
    given = as_matrices(rotation, "the rotation")
    is_padded = given.shape == (4, 4) and given[3].tolist() == given[:, 3].tolist() == AFFINE_ROW
    if given.shape == (3, 3) or is_padded:
        return from_matrix(given, None)
    hint = {
        (4,): "; for a quaternion, pass Transform.from_quaternion(rotation)",
        (3,): "; for a rotation vector, pass Transform.from_rotvec(rotation)",
        (3, 1): "; for a rotation vector, pass Transform.from_rotvec(rotation)",
        (4, 4): "; if it is a whole pose, call Transform(pose)",
    }.get(given.shape, "")
    raise ValueError(f"the rotation must be one matrix of shape (3, 3), not {given.shape}{hint}")


def padded(given: AnyArray, name: str) -> FloatArray:
    """Return a copy of shape (J, 4, 4), of matrices as in M @ v."""
    if given.shape[1:] not in ((4, 4), (3, 4), (3, 3)):
        raise ValueError(
            f"{name} must have shape (J, 4, 4), (J, 3, 4) or (J, 3, 3), not {given.shape}"
        )
    whole = np.zeros((len(given), 4, 4), working_type(given))
    whole[:, 3, 3] = 1
    whole[:, : given.shape[1], : given.shape[2]] = given
    return whole


def of_shape(values: ArrayLike | HasMatrix, name: str, shape: tuple[int, ...]) -> AnyArray:
    """Return the numbers in the precision that they came in."""
    array = as_matrices(values, name)
    if array.shape != shape:
        raise ValueError(f"{name} must have shape {shape}, but has shape {array.shape}")
    return array


def _wrong_shape(given: AnyArray, by_rows: bool) -> str:
    hint = {
        (4, 3): '; for points @ M with the translation in the last row, pass convention="row"',
        (3, 4): '; for [R | t], leave out convention="row"',
        (
            16,
        ): "; pass matrix.reshape(4, 4), or use from_cols_array for the order of OpenGL and glTF",
    }.get(given.shape, "; for many matrices, make a Palette" if given.ndim > 2 else "")
    wanted = "(4, 3)" if by_rows else "(3, 4)"
    return f"the matrix must have shape (4, 4), {wanted} or (3, 3), not {given.shape}{hint}"


def _doubtful_last_row(matrix: FloatArray) -> str:
    found = f"the matrix's last row is {matrix[3].tolist()}, not [0, 0, 0, 1]"
    if np.allclose(matrix[3], AFFINE_ROW, rtol=0, atol=NOISE):
        advice = f'Transform(matrix, convention="column").affine_part({NOISE})'
        return (
            f"{found}; if that is rounding noise, use {advice}, and if it is a translation, "
            'pass convention="row"'
        )
    if np.allclose(matrix[:, 3], AFFINE_ROW, rtol=0, atol=NOISE):
        return (
            f"{found}: its translation seems to be in the last row, as for v @ M; pass "
            'convention="row", or convention="column" if it really is a projection for M @ v'
        )
    return f'{found}; for a projection, pass convention="column" if M @ v, or "row" if v @ M'
