"""What `rip profiles` does: listing, checking, making and exchanging profiles."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Unpack

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from rip.api.jobs import decide, resolve_job
from rip.api.keywords import spelled_out
from rip.api.sources import input_paths
from rip.base.arrays import SOLID
from rip.base.errors import RipError, named_errors
from rip.base.files import PathLike, refuse_overwrite
from rip.base.units import resolution_dpi
from rip.calibration.cal_file import export_cal, import_cal
from rip.calibration.saving import destination, extended, now, paper_to_extend
from rip.drivers.driverless import driverless_device
from rip.drivers.profiles import device_from_ppd
from rip.job import Job
from rip.job.colour import ColourOptions
from rip.job.inks import InkChoice, ToningOption
from rip.job.measured import measurements
from rip.job.option import refuse_unknown
from rip.job.printer import MediaOptions, given_printer
from rip.job.resolution import dots_at
from rip.job.resolve import (
    DEFAULT_DEVICE,
    DEFAULT_PAPER,
    ProfileOptions,
    SheetOptions,
    UnmeasuredOption,
)
from rip.job.screen import ScreenOptions
from rip.job.thermal import HeadOptions
from rip.job.tone import ToneOptions
from rip.output.delivery import Delivery
from rip.output.destination import check_delivery
from rip.output.formats import device_format
from rip.profile.device import Device
from rip.profile.paper import Paper
from rip.profile.reading import SCHEMAS, Kind, Profile, read_profile
from rip.profile.store import find_any, list_profiles, save_profile, update_paper, user_path
from rip.separation.greys.quad import read_quad, write_quad
from rip.separation.inksets.notes import ink_notes
from rip.separation.process.icc_export import export_icc
from rip.tone.curve import tone_kind
from rip.transport.control import Control
from rip.transport.options import resolve_request
from rip.transport.table import open_transport


class Listed(NamedTuple):
    kind: Kind
    name: str
    path: Path
    shipped: bool
    about: str


class Saved(Struct, frozen=True, kw_only=True):
    """A profile or an exported file that was written."""

    path: Path
    """Where it was written."""
    summary: str
    """What it holds."""
    notes: tuple[str, ...]
    """What the user should know, a line each."""


class MisfitError(RipError):
    """Arguments that do not go together. On the command line that is wrong usage."""


class ExportOptions(
    SheetOptions, ColourOptions, ToningOption, ToneOptions, UnmeasuredOption, total=False
):
    """All that decides a paper's curves and colours."""


class CurveOptions(
    ProfileOptions, MediaOptions, InkChoice, ScreenOptions, HeadOptions, total=False
):
    """What another program's curves were made for."""


def all_profiles() -> list[Listed]:
    """The devices and papers that a name finds."""
    return [
        Listed(kind, name, path, shipped, _about(path))
        for kind in SCHEMAS
        for name, path, shipped in list_profiles(kind)
    ]


def _about(path: Path) -> str:
    try:
        profile = read_profile(path)
    except RipError as error:
        return f"Broken: {error}"
    if isinstance(profile, Device):
        return profile.description
    ways = measured_ways(profile)
    return profile.description + (f" (measured {'; '.join(ways)})" if ways else "")


def measured_ways(paper: Paper) -> list[str]:
    """Where and how a paper was measured, newest first. Each follows "measured"."""
    return list(dict.fromkeys(each.words() for each in measurements(paper)))


def check_profile(name_or_path: PathLike) -> tuple[Path, Profile]:
    """Checks the schema, that the files it names are there, and that a job can be set up."""
    path = find_any(name_or_path)
    profile = read_profile(path)
    named = profile.ppd if isinstance(profile, Device) else profile.icc_profile
    if named and not os.path.isfile(named):  # noqa: PTH113 - Path.is_file raises on long names.
        raise RipError(f"{path}: names {named}, which is not there. Correct the path.")
    if isinstance(profile, Device):
        with named_errors(str(path)):
            check_delivery(device_format(profile), _bare_job(profile), Delivery())
    return path, profile


def new_profile(
    name: str,
    *,
    kind: Kind | None = None,
    base: PathLike | None = None,
    ppd: PathLike | None = None,
    ppd_options: Mapping[str, str] | None = None,
    printer: str | None = None,
    monochrome: bool = False,
    media_type: str | None = None,
    quality: str | None = None,
    dpi: int | str | Sequence[int] | None = None,
    output: PathLike | None = None,
) -> Saved:
    """Make a device or a paper profile. No file is replaced, and bad input raises RipError.

    It starts from `base`, `ppd` or `printer`, or else as a copy of the default device or paper.

    Parameters
    ----------
    name
        The name to save it under, among your own profiles.
    kind : {'device', 'paper'}
        What to make. By default, a paper unless it starts from a device.
    base
        A profile to copy, by its name or path.
    ppd
        A driver's PPD file, for a device that prints by that driver.
    ppd_options
        Choices of the PPD's own, such as {"ColorModel": "Gray"}.
    printer
        The URI of an IPP printer, which is asked what it takes.
    monochrome
        Describe that printer's black alone.
    media_type
        That printer's name for the paper.
    quality
        That printer's print quality: draft, normal or high.
    dpi
        The device's resolution.
    output
        A .toml file to save it in, in place of your own profiles.
    """
    asked = {"monochrome": monochrome, "media_type": media_type, "quality": quality}
    if sum(map(bool, (base, ppd, printer))) > 1:
        raise MisfitError("Give at most one of --from, --from-ppd and --from-printer.")
    if ppd_options and not ppd:
        raise MisfitError("--ppd-option is for --from-ppd.")
    if any(asked.values()) and not printer:
        raise MisfitError("--monochrome, --media-type and --quality are for --from-printer.")
    try:
        resolution = resolution_dpi(dpi) if dpi else None
    except ValueError as error:
        raise RipError(f"--dpi: {error}") from None

    profile: Profile
    notes: list[str] = []
    if printer:
        profile = _device_from_printer(name, {"printer": printer, **asked}, resolution)
    elif ppd:
        profile, notes = device_from_ppd(ppd, name, ppd_options or {}, resolution)
    else:
        default = DEFAULT_DEVICE if kind == "device" else DEFAULT_PAPER
        original = read_profile(find_any(base or default))
        profile = replace(original, name=name, description=f"A copy of {original.name}")
    if kind not in (None, profile.kind) or (resolution and not isinstance(profile, Device)):
        raise MisfitError(f"That makes a {profile.kind}, which the other arguments do not fit.")
    if resolution and isinstance(profile, Device):
        profile, resized = dots_at(profile, resolution)
        profile, notes = replace(profile, resolution_dpi=resolution), [*notes, *resized]

    path = Path(output) if output else user_path(profile.kind, profile.name)
    if os.path.lexists(path):
        raise RipError(f"{path}: exists already. Choose another name, or remove it first.")
    save_profile(profile, path)
    summary = f"a new {profile.kind}. Use it with --{profile.kind} {output or profile.name}"
    return Saved(path=path, summary=summary, notes=tuple(notes))


def _device_from_printer(
    name: str, options: Mapping[str, Any], dpi: tuple[int, int] | None
) -> Device:
    """`options` are `printer`, and any of `monochrome`, `media_type` and `quality`."""
    printer = given_printer(options, None)
    assert printer
    request = resolve_request(printer, options)
    with named_errors(request.name):
        transport = open_transport(request, Control())
        if not (description := transport.driverless()):
            raise RipError("only an ipp:// or ipps:// printer can be asked what it takes.")
        grey = bool(options.get("monochrome"))
        device = driverless_device(description.only_at(dpi) if dpi else description, grey=grey)
        device = replace(device, name=name, media_type=request.media_type, quality=request.quality)
        transport.check(_bare_job(device), Delivery())
    return device


def _bare_job(device: Device) -> Job:
    """A job on the device, with nothing that was measured."""
    return resolve_job(device=device, paper=device.paper or DEFAULT_PAPER, unmeasured=True)


@spelled_out
def export_paper(output: PathLike, **options: Unpack[ExportOptions]) -> Saved:
    """Write a paper's ink curves or its colours for another program. Bad input raises RipError.

    Parameters
    ----------
    output
        A .cal file for ArgyllCMS, a .quad file for QuadToneRIP, or an .icc profile.
    """
    refuse_unknown(ExportOptions, options)
    suffix = Path(output).suffix.lower()
    if suffix not in (".cal", ".quad", ".icc", ".icm"):
        raise RipError(
            f'{output}: "{suffix}" names nothing to export. End it in .cal, .quad or .icc.'
        )
    grey = {"monochrome": True} if suffix == ".cal" else {}  # An RGB printer has curves in grey.
    job = decide({**options, **grey}).job
    refuse_overwrite(output, input_paths((), job, options))
    {".cal": export_cal, ".quad": write_quad}.get(suffix, export_icc)(job, output)
    return Saved(
        path=Path(output),
        summary=f"{job.device.name} on {job.paper.name}, {tone_kind(job)} tone",
        notes=tuple(ink_notes(job)) if suffix == ".quad" else (),
    )


@spelled_out
def import_curves(
    file: PathLike,
    *,
    name: str | None = None,
    output: PathLike | None = None,
    **options: Unpack[CurveOptions],
) -> Saved:
    """Add another program's curves to a paper, and keep earlier ones. Bad input raises RipError.

    Parameters
    ----------
    file
        A .cal file from ArgyllCMS, or a .quad file from QuadToneRIP.
    name
        The paper to save them in, among your own profiles. A new one starts as a copy of `paper`.
    output
        A .toml file to save them in, in place of `name`.
    """
    refuse_unknown(CurveOptions, options)
    path = paper_destination(name, output)
    options["paper"] = paper_to_extend(path, name) or options.get("paper")
    job = decide(options, purpose="readings").job
    notes = []
    if Path(file).suffix.lower() == ".quad":
        notes = _import_quad(file, job, path, name)
    else:
        extended(job.whole_paper or job.paper, import_cal(file, job), (), path, name)
    summary = f"the curves of {file} for {job.device.name}. Use it with -p {output or name}"
    return Saved(path=path, summary=summary, notes=tuple(notes))


def paper_destination(name: str | None, output: PathLike | None) -> Path:
    if path := destination(name, output):
        return path
    raise MisfitError("Give --name NAME or -o FILE.toml, to say where the profile goes.")


def _import_quad(file: PathLike, job: Job, path: Path, name: str | None) -> list[str]:
    """Saves QuadToneRIP's curves in the paper, and warns if they pass its ink limit."""
    curves = replace(read_quad(file, job), conditions=job.conditions, created=now())
    base = job.whole_paper or job.paper

    def change(earlier: Paper | None) -> Paper:
        paper = earlier or replace(
            base, name=name or path.stem[:200], description=f"Curves on {job.paper.name}"
        )
        return replace(paper, grey_curves=(*paper.grey_curves, curves))

    limit = update_paper(path, change).ink_limit_percent
    most = 100 * np.sum(list(curves.inks.values()), axis=0).max() / SOLID
    if limit is None or most <= limit:
        return []
    return [
        f"The curves reach {most:.0f}% of ink, and jobs will cut them back to the paper's limit "
        f"of {limit:g}%. To print them whole, add --ink-limit {np.ceil(most):.0f}."
    ]
