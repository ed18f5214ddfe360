from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

class Kernels:
    def __init__(self, most_bits: int) -> None: ...
    @property
    def name(self) -> str: ...
    def take(
        self,
        planes: Array,
        values: Array,
        top: int,
        dots: Array,
        light: Array,
        mix: Array,
        coverage: Array,
        tones: Array,
        above: Array,
    ) -> None: ...
    def sweep(
        self, planes: Array, values: Array, width: int, rules: Array, top: int, bottom: int
    ) -> None: ...
    def give(
        self, planes: Array, values: Array, top: int, dots: Array, light: Array, mix: Array
    ) -> None: ...
