"""What a job hands back."""

from collections.abc import Sequence
from pathlib import Path

from msgspec import Struct

from rip.base.errors import RipError


class Rendered(Struct, frozen=True, kw_only=True):
    """What a job made."""

    paths: tuple[Path, ...]
    """The files of dots. Empty for a stream."""
    pages: int
    """How many there are in one copy."""
    summary: str
    """Size, device, paper, screen, and whether the tone is measured or modelled."""
    notes: tuple[str, ...]
    """What the user should know, a line each."""


class BatchError(RipError):
    """Some of several inputs were refused. `failures` has a line for each, and `rendered` is
    what was made of the rest, if anything."""

    def __init__(self, failures: Sequence[str], rendered: Rendered | None = None) -> None:
        super().__init__(" ".join(failures))
        self.failures = tuple(failures)
        self.rendered = rendered

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.failures, self.rendered)
