"""`rip.halftone`: one plane of coverage to dots, with no profile and no tone table."""

import math
from functools import cache
from numbers import Real
from typing import Any, Unpack

import numpy as np
from msgspec.structs import replace
from numpy.typing import ArrayLike, NDArray

from rip.api.jobs import resolve_job
from rip.api.keywords import spelled_out
from rip.base.arrays import SOLID
from rip.base.errors import RipError
from rip.job.resolve import DEFAULT_DEVICE, DEFAULT_PAPER
from rip.job.screen import ScreenSettings
from rip.profile.device import Device
from rip.profile.footprint import EDITION, Dot
from rip.profile.paper import Paper
from rip.profile.store import load_device, load_paper, shipped_folder
from rip.screen.screener import screened_page
from rip.screen.setup import Band, screening

_FLOATS_AT_ONCE = 1 << 18
_USUAL_DOT_UM, _LARGEST_DOT_UM = 80.6, 5000


@spelled_out
def halftone(
    coverage: ArrayLike,
    *,
    screen: str = "diffusion",
    seed: int = 0,
    threads: int | None = None,
    dpi: int | tuple[int, int] = 600,
    dot_diameter_um: float | None = None,
    **settings: Unpack[ScreenSettings],
) -> NDArray[np.uint8]:
    """The dots, 0 or 1, for a 2-D array in which 0 is bare paper.

    Parameters
    ----------
    coverage
        The share of dots to fire. The solid is 255 in uint8, 65535 in uint16, and 1 in floats.
    screen
        How dots are placed: any screen of `rip.render` but "auto" and "none".
    seed
        Another seed gives other dots.
    threads
        How many threads work. The dots are the same. Default: one for each core.
    dpi
        Dots per inch, as one number or as (across, down).
    dot_diameter_um
        The size of a dot on the paper, for "smooth" and "search". 0 is a square that fills its
        cell, as on a display. Default: 80.6 at 600 dpi, which is an ink jet on plain paper, and
        in proportion to the cell at other resolutions.

    Examples
    --------
    >>> halftone(np.full((200, 200), 0.25)).mean().round(2).item()
    0.25
    """
    for name in settings.keys() - ScreenSettings.__annotations__.keys():
        raise TypeError(f"halftone() got an unexpected keyword argument {name!r}")
    if screen in ("auto", "none"):
        raise RipError(f'The "{screen}" screen needs a device. Name another, or use rip.render.')
    device, paper = _stand_ins()
    job = resolve_job(
        device=device, paper=paper, screen=screen, seed=seed, threads=threads, dpi=dpi, **settings
    )
    if job.screen.kind.knows_dot:
        job = replace(job, screen=replace(job.screen, dots=(_dot(dot_diameter_um, job.dpi),)))
    plane = _checked(np.asarray(coverage))
    if not plane.size:
        return np.zeros(plane.shape, np.uint8)
    dots: NDArray[np.uint8] = screened_page(screening(job), plane[None])[0]
    return dots


def _dot(diameter_um: float | None, dpi: tuple[int, int]) -> Dot:
    if diameter_um is None:
        diameter_um = round(_USUAL_DOT_UM * 600 / math.sqrt(dpi[0] * dpi[1]), 2)
    if not isinstance(diameter_um, Real) or not 0 <= float(diameter_um) <= _LARGEST_DOT_UM:
        raise RipError(
            f"dot_diameter_um: {diameter_um!r} is out of range. "
            f"Give a number from 0 to {_LARGEST_DOT_UM}."
        )
    return Dot(diameter_um=(float(diameter_um),), edition=EDITION)


@cache
def _stand_ins() -> tuple[Device, Paper]:
    """The shipped defaults, whatever profiles the user keeps under their names."""
    return (
        load_device(shipped_folder() / "devices" / f"{DEFAULT_DEVICE}.toml"),
        load_paper(shipped_folder() / "papers" / f"{DEFAULT_PAPER}.toml"),
    )


def _checked(values: NDArray[Any]) -> Band:
    if values.ndim != 2:
        raise RipError(f"The coverage has the shape {values.shape}. Pass one ink, as a 2-D array.")
    if values.dtype.kind == "u" and values.itemsize <= 2:
        return values.astype(values.dtype.newbyteorder("="), copy=False)
    if values.dtype.kind not in "fb":
        raise RipError(
            f"The coverage is of type {values.dtype}, whose solid is unknown. "
            "Pass uint8, uint16, or floats from 0 to 1."
        )
    plane = np.empty(values.shape, np.uint16)
    step = max(_FLOATS_AT_ONCE // max(values.shape[1], 1), 1)
    for top in range(0, len(values) if values.size else 0, step):
        part = values[top : top + step].astype(np.float32)
        if not -1e-6 <= part.min() <= part.max() <= 1 + 1e-6:
            raise RipError("The coverage holds NaN, or a value outside 0 to 1. Scale or clip it.")
        plane[top : top + step] = part * SOLID + 0.5
    return plane
