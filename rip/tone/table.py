"""The lightness table: the coverage that prints each wanted tone (Gur and O'Donnell 1985)."""

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.colorimetry.lightness import lightness, srgb_decode, srgb_encode
from rip.job import Job, Surround
from rip.press.fitted import exact_calibration
from rip.tone.curve import Curve, ink_curve

# Lightness goes as luminance to this power. Bartleson and Breneman found that it falls with the
# surround; the values are those of Fairchild's RLAB (1996).
_SURROUND_EXPONENTS: dict[Surround, float] = {"light": 1 / 2.3, "dim": 1 / 2.9, "dark": 1 / 3.5}


def code_coverage(job: Job, ink: int, codes: Floats) -> Floats:
    """The coverage for each sRGB code, from 0 for black to 1 for white, in a one-ink job."""
    codes = input_codes(job, codes)
    if job.tone.mode == "none":
        return np.minimum(1 - codes, solid_coverage(job, ink))
    if job.tone.mode == "linear":
        return amount_coverage(job, ink, 1 - codes)
    amounts = 1 - lightness(srgb_decode(codes)) / 100
    amounts[codes >= 1] = 0
    amounts[codes <= 0] = 1
    return amount_coverage(job, ink, amounts)


def input_codes(job: Job, codes: Floats) -> Floats:
    """Codes stretched between the black and white points, and given the surround's contrast."""
    black, white = (point / 255 for point in job.tone.levels())
    # Rounding must not leave a code that equals a point just short of it.
    stretched = np.round((np.asarray(codes, dtype=float) - black) / (white - black), 7)
    codes = np.clip(stretched, 0, 1)
    if job.tone.surround in (None, "light"):
        return np.asarray(codes)
    contrast = _SURROUND_EXPONENTS["light"] / _SURROUND_EXPONENTS[job.tone.surround]
    return np.where(codes >= 1, 1.0, srgb_encode(srgb_decode(codes) ** contrast))


def solid_coverage(job: Job, ink: int) -> float:
    """What pure black gets: every dot, unless the device, paper or job limits this ink."""
    own = job.paper.ink_limits_percent.get(job.device.inks[ink].name, 100.0)
    printers = job.device.inks[ink].limit_percent or 100.0
    return min(own, printers, job.colour.ink_limit_percent or 100.0) / 100


def amount_coverage(job: Job, ink: int, amounts: Floats) -> Floats:
    """The table, but for an amount of 1, which is the solid even where the table ends earlier."""
    is_solid = amounts <= 0 if makes_negative(job) else amounts >= 1
    return np.where(is_solid, solid_coverage(job, ink), table_coverage(job, ink, amounts))


def table_coverage(job: Job, ink: int, amounts: Floats) -> Floats:
    """Coverages at which equal steps of amount, 0 to 1, print as equal steps of lightness."""
    if makes_negative(job):  # The darkest tone is printed through the clearest film.
        amounts = 1 - amounts
    if not job.screen.kind.tints:
        return np.clip(amounts, 0, 1) * solid_coverage(job, ink)
    return invert(ink_curve(job, ink), amounts, solid_coverage(job, ink))


def makes_negative(job: Job) -> bool:
    """Whether the job's table is that of a print made from a negative.

    No model of ours knows such a print, so a job with other settings than were measured is refused.
    """
    records = job.paper.calibrations
    if not any(record.negative for record in records):
        return False
    if len(job.device.inks) == 1 and (exact := exact_calibration(job, 0)):
        return exact.negative
    last = records[-1]
    if last.negative:
        raise RipError(
            f"{job.paper.name}: is calibrated as a negative for {last.device}, ink {last.ink}, "
            f"{last.screen.name} screen at {last.resolution_dpi[0]}x{last.resolution_dpi[1]} dpi. "
            "Use those settings, or calibrate these with rip calibrate --negative."
        )
    return False


def inverted_once(job: Job) -> Job:
    """The job without `--negative`, where its paper's table makes the negative already."""
    if not job.layout.negative or job.tone.mode == "none" or not makes_negative(job):
        return job
    note = f"{job.paper.name} makes a negative by itself, so --negative changes nothing."
    return replace(job, layout=replace(job.layout, negative=False), notes=(*job.notes, note))


def invert(curve: Curve, amounts: Floats, limit: float = 1.0) -> Floats:
    """Where the curve crosses a straight line from paper to the end of the table."""
    end, depth = min(curve.end, limit), curve.depth
    deepest = np.interp(end, curve.coverage, depth)
    if deepest <= 0:
        return np.clip(amounts, 0, 1) * end
    coverage = np.minimum(np.interp(amounts * deepest, depth, curve.coverage), end)
    return np.where(amounts > 0, coverage, 0.0)
