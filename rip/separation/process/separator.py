"""Pixels to the coverage of each ink, on a device with several."""

from collections.abc import Callable
from functools import partial

import numpy as np
from msgspec.structs import astuple

from rip.base.arrays import SOLID, Coverage, Floats, Pixels
from rip.colorimetry.lightness import luminance, srgb_encode
from rip.colorimetry.primaries import Primaries
from rip.job import Job
from rip.raster.sheet import Space
from rip.separation.lookup import Tables, open_lookup
from rip.separation.process.ink_roles import full_strength, process_channels
from rip.separation.stored import cached_for
from rip.tone.table import input_codes


def separator(
    job: Job, space: Space, document: bool, primaries: Primaries | None = None
) -> Callable[[Pixels], Coverage]:
    """The job's colour and tone, as one function. It releases the GIL."""
    if space == "cmyk" and job.tone.mode == "none" and (inks := _cmyk_inks(job)):
        return partial(_pass_through, inks=inks, count=len(job.device.inks))

    icc = None
    if job.paper.icc_profile and (space != "grey" or job.device.colour_space == "rgb"):
        from rip.separation.process.icc_input import read_icc

        icc = read_icc(job.paper.icc_profile)

    def build() -> list[np.ndarray]:
        from rip.separation.process.tables import build_tables

        return list(astuple(build_tables(job, space == "grey", document, icc, primaries)))

    key = (job.colour, job.tone.mode == "none", space == "grey", document, icc, primaries)
    tables = Tables(*cached_for(job, "separation", key, build))
    # Greys are all white where black ink alone cannot print them.
    all_greys = (document or space != "rgb") and bool(tables.greys[:, 1:].any())
    all_greys &= job.colour.intent != "absolute" or space == "grey"  # A proof matches them.
    return open_lookup(
        tables, partial(shaped_codes, job), cmyk=space == "cmyk", all_greys=all_greys
    )


def shaped_codes(job: Job, codes: Floats) -> Floats:
    """The codes that `match` must be given to print what the job's tone settings ask for."""
    codes = input_codes(job, codes)
    return srgb_encode(luminance(100 * codes)) if job.tone.mode == "linear" else codes


def _cmyk_inks(job: Job) -> list[int]:
    """The inks that take a CMYK source's four channels: by name, or else the first four."""
    darks = full_strength(job.device)
    named = [darks[channel] for channel in process_channels(job.device) if channel is not None]
    if len(named) == 4:
        return named
    return darks[:4] if len(darks) >= 4 else []


def _pass_through(pixels: Pixels, inks: list[int], count: int) -> Coverage:
    coverage = np.zeros((count, *pixels.shape[:2]), np.uint16)
    scale = np.uint16(SOLID // np.iinfo(pixels.dtype).max)
    for channel, ink in enumerate(inks):
        np.multiply(pixels[..., channel], scale, out=coverage[ink])
    return coverage
