"""A user's symmetric matrix, with the vector that Lanczos's method starts from."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from hashlib import sha256
from typing import Any
from uuid import UUID, uuid4

import numpy as np

from ttrviz.core.arithmetic import Array
from ttrviz.core.caches import cached_property


@dataclass(frozen=True, eq=False)
class Product:
    """A user's code for A v. It equals only its own copies, as a weight function does.

    `asymmetry` is the relative amount by which u'Av and v'Au were seen to differ.
    """

    function: Callable[[Array], Array]
    asymmetry: float
    is_complex: bool = False  # Whether it is the real form of a Hermitian product, on vectors [x, y].
    token: UUID = field(default_factory=uuid4, repr=False)


@dataclass(frozen=True, eq=False)
class Operator:
    """`matrix` is a read-only array, a canonical CSR array, or a `Product`."""

    matrix: Any
    start: Array

    @property
    def is_code(self) -> bool:
        return isinstance(self.matrix, Product)

    @cached_property
    def _identity(self) -> Hashable:
        digest = sha256(self.start.data)
        if self.is_code:
            return digest.digest(), self.matrix.token, id(self.matrix.function)
        if isinstance(self.matrix, np.ndarray):
            digest.update(self.matrix.data)
        else:
            for column in (self.matrix.indptr, self.matrix.indices, self.matrix.data):
                digest.update(column.data)
        return digest.digest()

    def __hash__(self) -> int:
        return hash(self._identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Operator) and self._identity == other._identity
