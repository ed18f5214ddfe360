"""`rip.measure`: what a measurement file or a scan says."""

import os
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, TypedDict, Unpack, get_args

from msgspec import Struct

from rip.api.keywords import spelled_out
from rip.base.errors import RipError
from rip.base.files import PathLike
from rip.job.option import Option, checked, refuse_unknown, task
from rip.measurement.gather import gather
from rip.measurement.readers.hints import Hints, InkScale, Quantity, ZeroIs
from rip.measurement.readings import Outline, average_repeats


@task("Reading the measurements")
class TableOptions(TypedDict, total=False):
    ink_scale: Annotated[
        InkScale | None,
        Option(
            "What the file's ink columns run to, if that is in doubt.",
            choices=get_args(InkScale),
        ),
    ]
    zero_is: Annotated[
        ZeroIs | None,
        Option(
            "What 0 in them printed, if that is in doubt.",
            choices=get_args(ZeroIs),
        ),
    ]
    values: Annotated[
        Quantity | None,
        Option(
            "What the readings are, if their column's name does not say.",
            choices=get_args(Quantity),
        ),
    ]


@task("Reading the measurements")
class ReadingOptions(TableOptions, total=False):
    scanner: Annotated[
        PathLike | float | None,
        Option(
            "What made the scan: a name from rip scanner, an ICC file, a gamma such as 1.8, or "
            "srgb. Needless for a raw file, or a photograph that is out of focus.",
            "SCANNER",
        ),
    ]


class Patch(Struct, frozen=True, kw_only=True):
    inks: dict[str, float]
    """Percent, by the ink's name. Empty if the file gives no ink amounts."""
    lab: tuple[float, float, float]
    repeats: int
    """How many readings were averaged."""


class Measured(Struct, frozen=True, kw_only=True):
    """What `rip.measure` read."""

    patches: tuple[Patch, ...]
    """The `inks`, `lab` and `repeats` of each distinct combination of inks, in the file's order."""
    patterns: dict[str, tuple[float, float, float]]
    """The Lab of each fixed pattern of dots that was read, by its name."""
    has_colour: bool
    """False where only lightness was measured, and a* and b* are 0."""
    notes: tuple[str, ...]
    """How the file was understood, and any sign that the sheet was not printed dot for dot."""
    assumed: tuple[str, ...]
    """What the readings rest on that was not measured. Each completes "It assumes that"."""
    outlines: tuple[Outline, ...]
    """Where each patch was found, if the target was scanned."""


@spelled_out
def measure(
    measurement: PathLike | Sequence[PathLike],
    *,
    target: PathLike | None = None,
    negative: bool = False,
    **options: Unpack[ReadingOptions],
) -> Measured:
    """Read a measurement file, or a scan or photograph of a target. Bad input raises RipError.

    Parameters
    ----------
    measurement
        A file, or a list of a target's pages or repeats.
    target
        The layout that `rip.target` wrote. By default, the one beside the file, with its name.
    negative
        More ink gave a lighter print, as it does through a negative or with a white ink.
    """
    refuse_unknown(ReadingOptions, options)
    hints = reading_hints({**options, "negative": negative})
    found = gather(measurement_files(measurement), target, (), hints).measurements
    inks, lab, counts = found.inks, found.readings(), [1] * len(found.inks)
    if found.ink_names:
        inks, lab, repeats = average_repeats(inks, lab)
        counts = repeats.tolist()
    rows = zip(inks.round(4).tolist(), (lab.round(4) + 0.0).tolist(), counts, strict=True)
    return Measured(
        patches=tuple(
            Patch(inks=dict(zip(found.ink_names, amounts, strict=True)), lab=tuple(lab), repeats=n)
            for amounts, lab, n in rows
        ),
        patterns={name: tuple(lab.round(4).tolist()) for name, lab in found.patterns.items()},
        has_colour=found.has_colour,
        notes=(*found.notes, *map(str, found.doubts)),
        assumed=found.assumed,
        outlines=found.outlines,
    )


def measurement_files(measurement: PathLike | Sequence[PathLike]) -> list[PathLike]:
    given = list(measurement) if isinstance(measurement, list | tuple) else [measurement]
    files = [path for path in given if isinstance(path, str | os.PathLike)]
    if len(files) < len(given):
        raise RipError("The measurement is not a path. Pass a file's path, or a list of them.")
    return files


def reading_hints(options: Mapping[str, Any]) -> Hints:
    return Hints(**checked(ReadingOptions, options), lighter=bool(options.get("negative")))
