"""QuadToneRIP's curves: a .quad file names its channels, then lists 256 amounts for each.

The amounts run from white to black, from 0 for no ink to 65535 for all that the channel can give.
"""

import re
from pathlib import Path

import numpy as np

from rip.base.arrays import SOLID
from rip.base.errors import RipError, printable
from rip.base.files import PathLike, read_text, write_text
from rip.job import Job
from rip.profile.grey_curves import STEPS, GreyCurves
from rip.raster.sheet import Picture
from rip.separation.separators import open_separator

_CHANNELS = ("K", "C", "M", "Y", "LC", "LM", "LK", "LLK")  # In the order of Epson's printers.
_MOST_BYTES = 1 << 20
_HEADER = re.compile(r"#+\s*QuadToneRIP\s+(.+)", re.IGNORECASE)
_TITLE = re.compile(r"#\s*(\S+)\s+curve", re.IGNORECASE)
# The first printers' headers run their channels together.
_OLD_HEADERS = {"KCMY": _CHANNELS[:4], "KCMYcm": _CHANNELS[:6], "KCMYcmk": _CHANNELS[:7]}


def read_quad(path: PathLike, job: Job) -> GreyCurves:
    """The file's curves, for the job's inks of the same names. Unused channels are left out."""
    channels = _channels(path, read_text(path, _MOST_BYTES))
    inks = {name.casefold(): name for name in job.device.ink_names}
    used = {name: values for name, values in channels.items() if any(values)}
    if not used:
        raise RipError(f"{path}: all of its curves are zero, so it would print nothing.")
    if len(used) == 1 == len(inks):
        inks = {name.casefold(): job.device.ink_names[0] for name in used}
    if missing := [name for name in used if name.casefold() not in inks]:
        raise RipError(
            f"{path}: uses {printable(', '.join(missing))}, but {job.device.name} has "
            f"{', '.join(job.device.ink_names)}. Give -d a device whose inks have those names."
        )
    return GreyCurves(
        device=job.device.name,
        source=Path(path).name,
        inks={inks[name.casefold()]: values for name, values in used.items()},
    )


def write_quad(job: Job, path: PathLike) -> None:
    """Write what the job prints for each grey of a photograph."""
    if job.device.colour_space == "rgb" or any(ink.hiding for ink in job.device.inks):
        raise RipError(
            f"{path}: a .quad file holds curves of inks on white paper, which "
            f"{job.device.name} does not have. Choose another device."
        )
    ramp = np.arange(STEPS - 1, -1, -1, dtype=np.uint8).reshape(1, STEPS, 1)
    separate = open_separator(job, Picture(STEPS, 1, "grey", lambda top, bottom: ramp))
    names = [re.sub(r"[\s,]+", "-", printable(name)) for name in job.device.ink_names]
    curves = dict(zip(names, separate(ramp)[:, 0].tolist(), strict=True))
    if set(curves) <= set(_CHANNELS):
        curves = {name: curves.get(name, [0] * STEPS) for name in _CHANNELS}
    lines = [
        f"## QuadToneRIP {','.join(curves)}",
        f"# {printable(job.device.name)} on {printable(job.paper.name)}, from halftone-rip",
    ]
    for name, values in curves.items():
        lines += [f"# {name} curve", *map(str, values)]
    write_text(path, "\n".join(lines) + "\n")


def _channels(path: PathLike, text: str) -> dict[str, tuple[int, ...]]:
    """Named by the header, or else by the comment above each curve."""
    names: list[str] = []
    titles: list[str] = []
    values: list[int] = []
    for number, line in enumerate(map(str.strip, re.split(r"\r\n|\r|\n", text)), 1):
        if (header := _HEADER.fullmatch(line)) and not names and not values:
            names = list(_OLD_HEADERS.get(header[1]) or re.split(r"\s*,\s*", header[1]))
        elif title := _TITLE.fullmatch(line):
            titles.append(title[1])
        elif re.fullmatch(r"[0-9]{1,5}", line) and int(line) <= SOLID:
            values.append(int(line))
        elif line and not line.startswith("#"):
            raise RipError(
                f'{path}, line {number}: "{printable(line[:30])}" is no amount from 0 to {SOLID}. '
                "Correct it, or export the curves again."
            )
    names = names or titles
    if not names or len({name.casefold() for name in names}) < len(names):
        raise RipError(
            f"{path}: does not name each channel once. Begin it with a line such as "
            "## QuadToneRIP K,C,M,Y"
        )
    if len(values) != STEPS * len(names):
        raise RipError(
            f"{path}: has {len(values)} amounts, and its {len(names)} channels need "
            f"{STEPS * len(names)}. Export the curves again."
        )
    return {name: tuple(values[STEPS * i : STEPS * (i + 1)]) for i, name in enumerate(names)}
