"""`rip.fit_paper`: a paper's optics from simple readings."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Unpack

from msgspec import Struct
from msgspec.structs import replace

from rip.api.jobs import resolve_job
from rip.api.keywords import spelled_out
from rip.base.errors import RipError
from rip.base.files import PathLike
from rip.base.naming import check_extra, check_not_among
from rip.calibration import paper_optics as readings
from rip.job import MM_PER_INCH
from rip.job.option import refuse_unknown
from rip.job.resolve import ProfileOptions
from rip.job.screen import ScreenOptions
from rip.optics.probability import GeometryName
from rip.prediction.models import Model, scatter_n
from rip.profile.paper import Paper
from rip.profile.store import list_profiles, update_paper, user_path


class PaperOptions(ProfileOptions, ScreenOptions, total=False):
    """The paper that gives the other values, and the device and screen that n is for."""


class MismatchedArguments(RipError):
    """Arguments that cannot go together, or that lack another."""


class FittedPaper(Struct, frozen=True, kw_only=True):
    """What `rip.fit_paper` found."""

    paper: Paper
    """With the new values. It can be given to any job as its `paper`."""
    path: Path | None
    """Where it was saved, if that was asked for."""
    values: dict[str, Any]
    """The profile's keys that were measured, such as `scatter_mm`."""
    absorption_per_mm: float
    """Kubelka and Munk's K: read from a sheet, or else implied by S and the reflectance."""
    scattering_per_mm: float
    """Kubelka and Munk's S: read from a sheet, or else implied by `scatter_mm`."""
    yule_nielsen_n: float
    """The exponent of the Yule-Nielsen model that this scatter gives."""
    screen: str
    """The screen that `yule_nielsen_n` is for."""
    notes: tuple[str, ...]
    """What the user should know, a line each."""


@spelled_out
def fit_paper(
    *,
    stack: float | None = None,
    thickness_mm: float | None = None,
    over_black: float | None = None,
    transmittance: float | None = None,
    inked_stack: float | None = None,
    edge: PathLike | None = None,
    micrographs: Sequence[PathLike] = (),
    scan_dpi: float | None = None,
    pixel_um: float | None = None,
    linear: bool = False,
    dot_um: float | None = None,
    wedge_lpi: float | None = None,
    geometry: GeometryName | None = None,
    name: str | None = None,
    output: PathLike | None = None,
    plot: PathLike | None = None,
    **options: Unpack[PaperOptions],
) -> FittedPaper:
    """Work out how far light spreads in a paper, from a `stack`, an `edge` or `micrographs`.

    Without `name` or `output` nothing is saved. Bad input raises RipError.

    Parameters
    ----------
    stack
        The reflectance of a thick stack of blank sheets, from 0 to 1.
    thickness_mm
        One sheet's thickness. It goes with `stack`, as do the next three.
    over_black, transmittance
        One sheet's reflectance over black, and its total transmittance. One of them is enough.
    inked_stack
        The stack's reflectance with soaked-in ink alone.
    edge
        A scan or photograph of one straight edge: black tape, ink or a shadow.
    micrographs
        Pictures of a wedge's steps, all at one exposure.
    scan_dpi, pixel_um
        The pictures' scale, in place of the resolution in their files.
    linear
        The pictures have no colour profile, and hold linear light.
    dot_um, wedge_lpi
        For micrographs of unknown scale: the side of an FM wedge's dots, or an AM wedge's ruling.
    geometry
        That wedge's geometry in the probability model. Default: "stochastic" or "am-dot".
    name
        Makes or updates the user's profile of this name.
    output
        Makes or updates this profile file.
    plot
        A PNG, SVG or PDF file that gets the pictures' readings and the fit.
    """
    refuse_unknown(PaperOptions, options)
    if sum([stack is not None, edge is not None, bool(micrographs)]) != 1:
        raise MismatchedArguments("Give one of stack, edge and micrographs.")
    _at_most_one({"--name": name, "-o": output})
    scales = {"--dot-um": dot_um, "--wedge-lpi": wedge_lpi}
    scales |= {"--scan-dpi": scan_dpi, "--pixel-um": pixel_um}
    _at_most_one(scales)
    for flag, value in scales.items():
        if value is not None and not 0 < value < math.inf:
            raise RipError(f"{flag}: {value:g} is out of range. Give a number above 0.")
    pixel_mm = MM_PER_INCH / scan_dpi if scan_dpi else pixel_um and pixel_um / 1000
    pictures = [os.fspath(picture) for picture in ([edge] if edge is not None else micrographs)]

    if stack is not None:
        if thickness_mm is None or (over_black is None and transmittance is None):
            raise MismatchedArguments("Give --thickness, and --over-black or --transmittance.")
        if plot:
            raise MismatchedArguments("A sheet's readings have no plot.")
        reading = readings.sheet_reading(
            stack=stack,
            thickness_mm=thickness_mm,
            over_black=over_black,
            transmittance=transmittance,
            inked_stack=inked_stack,
        )
    elif edge is not None:
        reading = readings.edge_reading(pictures[0], pixel_mm=pixel_mm, linear=linear)
    else:
        if geometry and not (dot_um or wedge_lpi):
            raise MismatchedArguments("--geometry needs --dot-um or --wedge-lpi.")
        reading = readings.wedge_reading(
            pictures,
            pixel_mm=pixel_mm,
            linear=linear,
            frequency_per_mm=1000 / dot_um if dot_um else wedge_lpi and wedge_lpi / MM_PER_INCH,
            geometry=geometry or ("am-dot" if wedge_lpi else None),
        )
    return _concluded(reading, pictures, name, output, plot, options)


def _at_most_one(arguments: dict[str, Any]) -> None:
    given = [flag for flag, value in arguments.items() if value is not None]
    if len(given) > 1:
        raise MismatchedArguments(f"Give only one of {' and '.join(given)}.")


def _concluded(
    reading: readings.Reading,
    inputs: Sequence[str],
    name: str | None,
    output: PathLike | None,
    plot: PathLike | None,
    options: PaperOptions,
) -> FittedPaper:
    """Puts the reading in a paper, and saves whatever was asked for."""
    path = user_path("paper", name) if name is not None else Path(output) if output else None
    if options.get("paper") is None and any(p.name == name for p in list_profiles("paper")):
        options["paper"] = name
    job = resolve_job(purpose="readings", **options)
    stored = job.whole_paper or job.paper
    if plot:
        check_extra(plot, (".png", ".svg", ".pdf"), [*inputs, *filter(None, [path])])
    if path:
        check_not_among(path, inputs)
        new = readings.copy_of(stored, name or path.stem, reading)
        paper = update_paper(path, lambda earlier: readings.with_reading(earlier or new, reading))
    else:
        paper = readings.with_reading(stored, reading)
    if plot:
        readings.save_plot(reading, plot)
    notes = list(reading.remarks)
    if paper.calibrations or paper.charts:
        notes.append(
            f"{paper.name} is calibrated. Jobs on that printer go on using its measurements."
        )
    absorption, scattering = readings.coefficients(paper, reading)
    return FittedPaper(
        paper=paper,
        path=path,
        values=reading.values,
        absorption_per_mm=absorption,
        scattering_per_mm=scattering,
        yule_nielsen_n=scatter_n(
            replace(job, paper=readings.with_reading(job.paper, reading)), Model()
        ),
        screen=job.screen.name,
        notes=tuple(notes),
    )
