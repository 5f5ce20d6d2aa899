"""Guards against two mistakes that Python's syntax would let pass in silence."""

from __future__ import annotations

from functools import wraps
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from ._arguments import warn

if TYPE_CHECKING:
    constructor = staticmethod
else:

    class constructor(staticmethod):
        """A static method that warns if it is called on a transform, which it would drop."""

        def __get__(self, transform: object, owner: type | None = None) -> Any:
            make = self.__func__
            if transform is None or transform == type(transform).IDENTITY:
                return make

            @wraps(make)
            def with_warning(*arguments: object, **keywords: object) -> object:
                warn(
                    f"{make.__name__} makes a new Transform, and drops the one that it was called "
                    f"on; to add a step, write .then(Transform.{make.__name__}(...))"
                )
                return make(*arguments, **keywords)

            return with_warning


class MatrixLike:
    """It acts as its `np.asarray` does, but for the product `*`, which is entry by entry."""

    __slots__ = ()

    def __mul__(self, other: object) -> Any:
        return NotImplemented if isinstance(other, np.generic) else self._refuse_product()

    def __rmul__(self, other: object) -> NoReturn:
        self._refuse_product()

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> Any:
        if any(isinstance(it, MatrixLike) for it in keywords.get("out", ())):
            return NotImplemented
        arrays = [np.asarray(it) if isinstance(it, MatrixLike) else it for it in inputs]
        if ufunc is np.multiply and method == "__call__" and all(map(np.ndim, arrays)):
            self._refuse_product()
        return getattr(ufunc, method)(*arrays, **keywords)

    def _refuse_product(self) -> NoReturn:
        raise TypeError(
            f"`*` with a {type(self).__name__} would multiply entry by entry. For the product of "
            "two matrices write `@`, which needs no np.asarray around a Palette; to move an array, "
            "call `points`; and to scale, add the step Transform.uniform_scale"
        )
