from typing import Any

from numpy.typing import NDArray

class Kernels:
    def __init__(self, portable: bool, threads: int) -> None: ...
    @property
    def name(self) -> str: ...
    def diffuse(
        self,
        coverage: NDArray[Any],
        dots: NDArray[Any],
        errors: NDArray[Any],
        top: int,
        plan: NDArray[Any],
        noise: int,
        slope: int,
        tuning: NDArray[Any],
        mask: NDArray[Any],
        skewed_mask: NDArray[Any],
    ) -> None: ...
    def widen(self, source: NDArray[Any], target: NDArray[Any], spans: NDArray[Any]) -> None: ...
    def heighten(self, source: NDArray[Any], target: NDArray[Any], spans: NDArray[Any]) -> None: ...
    def limit(self, coverage: NDArray[Any], most: int) -> None: ...
    def narrow(self, coverage: NDArray[Any], amounts: NDArray[Any]) -> None: ...
    def look_up(self, codes: NDArray[Any], table: NDArray[Any], target: NDArray[Any]) -> None: ...
    def look_up_luminance(
        self, pixels: NDArray[Any], shares: NDArray[Any], table: NDArray[Any], target: NDArray[Any]
    ) -> None: ...
    def ink_points(
        self,
        dots: NDArray[Any],
        sets: NDArray[Any],
        places: NDArray[Any],
        points: NDArray[Any],
        masks: NDArray[Any],
    ) -> None: ...
    def find_regions(
        self, masks: NDArray[Any], occurs: NDArray[Any], rows: NDArray[Any], counts: NDArray[Any]
    ) -> None: ...
