"""Matrices as NumPy holds them, on their way in."""

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import as_numbers, finite, is_first, working_type
from ._native import Core
from ._types import AnyArray, Convention, FloatArray

AFFINE_ROW = [0.0, 0.0, 0.0, 1.0]

# A fit or an inverse in float32 leaves less than this in the last row, and no real camera does.
NOISE = 1e-5


def from_matrix(matrix: ArrayLike, convention: Convention | None) -> Core:
    given = as_numbers(matrix, "the matrix")
    by_rows = convention is not None and is_first(convention, "convention", "row", "column")
    rows = given.T if by_rows else given
    if rows.shape not in ((4, 4), (3, 4), (3, 3)):
        raise ValueError(_wrong_shape(given, by_rows))
    whole = np.eye(4)
    whole[: rows.shape[0], : rows.shape[1]] = finite(rows, "the matrix", rows.shape)
    if convention is None and whole[3].tolist() != AFFINE_ROW:
        raise ValueError(_doubtful_last_row(whole))
    return Core.from_cols_array(whole.T.ravel().tolist(), working_type(given) == np.float32)


def of_shape(values: ArrayLike, name: str, shape: tuple[int, ...]) -> AnyArray:
    """Return the numbers in the precision that they came in."""
    array = as_numbers(values, name)
    if array.shape != shape:
        raise ValueError(f"{name} must have shape {shape}, but has shape {array.shape}")
    return array


def _wrong_shape(given: AnyArray, by_rows: bool) -> str:
    hint = {
        (4, 3): '; for points @ M with the translation in the last row, pass convention="row"',
        (3, 4): '; for [R | t], leave out convention="row"',
        (16,): "; reshape it, or use from_cols_array for the order of OpenGL and glTF",
    }.get(given.shape, "")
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
