"""The one table of the ways in which pixels become the coverage of each ink.

A new way is one module and one row. Each row imports its module only when it is chosen, so that
a job loads no separation but its own.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from msgspec import Struct

from rip.base.arrays import Coverage, Pixels
from rip.job import Job
from rip.press.fitted import job_chart
from rip.raster.sheet import Picture
from rip.separation.greys.kinds import is_multi_grey
from rip.separation.inksets.kinds import is_ink_set

Separate: TypeAlias = Callable[[Pixels], Coverage]
"""Rows of a picture to coverages, with the job's tone settings applied."""

_ANY_PHOTOGRAPH = Picture(1, 1, "rgb", lambda top, bottom: np.zeros((1, 1, 3), np.uint8))


class Separator(Struct, frozen=True):
    serves: Callable[[Job, Picture], bool]
    open: Callable[[Job, Picture], Separate]
    """It must heed `Picture.primaries`, unless `srgb_limit` has the sources converted for it."""


def _one_ink(job: Job, picture: Picture) -> Separate:
    from rip.separation.one_ink import grey_separator

    return grey_separator(job, picture.primaries)


def _process(job: Job, picture: Picture) -> Separate:
    from rip.separation.process.separator import separator

    black_greys = picture.document or job.colour.monochrome
    return separator(job, picture.space, black_greys, picture.primaries)


def _rgb_codes(job: Job, picture: Picture) -> Separate:
    from rip.separation.rgb.codes import code_separator

    return code_separator(job)


def _serves_rgb_codes(job: Job, picture: Picture) -> bool:
    """An RGB printer that has no profile and no chart is taken to be true to sRGB's hues."""
    is_described = job.tone.mode != "none" and bool(job.paper.icc_profile or job_chart(job))
    return job.device.colour_space == "rgb" and picture.space != "cmyk" and not is_described


def _toned_rgb(job: Job, picture: Picture) -> Separate:
    from rip.separation.rgb.toned import toned_separator

    return toned_separator(job, picture, open_separator)


def _serves_toned_rgb(job: Job, picture: Picture) -> bool:
    return job.device.colour_space == "rgb" and bool(job.inks.toning)


def _plates(job: Job, picture: Picture) -> Separate:
    from rip.separation.source_plates import plate_separator

    return plate_separator(job)


def _multi_grey(job: Job, picture: Picture) -> Separate:
    from rip.separation.greys.separator import multi_grey_separator

    return multi_grey_separator(job, picture.space, picture.primaries)


def _ink_set(job: Job, picture: Picture) -> Separate:
    from rip.separation.inksets.separator import ink_set_separator

    lettering = picture.document or picture.bilevel
    return ink_set_separator(job, picture.space, lettering, picture.primaries)


def _serves_ink_set(job: Job, picture: Picture) -> bool:
    """Whether the ink set separates the picture. With no tone table, CMYK is printed as it is."""
    untouched = picture.space == "cmyk" and job.tone.mode == "none" and len(job.device.inks) >= 4
    return is_ink_set(job) and not untouched


SEPARATORS = {
    "multi-grey": Separator(lambda job, _: is_multi_grey(job), _multi_grey),
    "plates": Separator(lambda job, picture: picture.plates and job.tone.mode != "none", _plates),
    "ink set": Separator(_serves_ink_set, _ink_set),
    "toned rgb": Separator(_serves_toned_rgb, _toned_rgb),
    "rgb codes": Separator(_serves_rgb_codes, _rgb_codes),
    "one ink": Separator(lambda job, _: len(job.device.inks) == 1, _one_ink),
    "process": Separator(lambda *_: True, _process),
}
"""The first that serves a job and its picture is used."""


def open_separator(job: Job, picture: Picture) -> Separate:
    return _chosen(job, picture).open(job, picture)


def open_rows(job: Job, picture: Picture) -> Callable[[int, int], Coverage]:
    """The coverage of the picture's rows, from the first to just before the last."""
    if is_ink_set(job) or any(ink.hiding for ink in job.device.inks):
        from rip.separation.inksets.rows import ink_set_rows

        return ink_set_rows(job, picture, open_separator)
    separate = open_separator(job, picture)
    return lambda first, last: separate(picture.rows(first, last))


def srgb_limit(job: Job) -> str | None:
    """Why the job cannot use colours beyond sRGB, to end a sentence. None if it can."""
    if job.colour.monochrome or prints_luminance(job):
        return None
    if job.layout.negative:
        return "--negative inverts sRGB's values"
    chosen = _chosen(job, _ANY_PHOTOGRAPH)
    if chosen not in (SEPARATORS["process"], SEPARATORS["rgb codes"]):
        return None
    if job.tone.mode == "none":
        return "--tone none prints sRGB's values as they are"
    if not job.screen.kind.tints:
        return f"the screen {job.screen.name} works on sRGB's values"
    if chosen is SEPARATORS["rgb codes"]:
        return f"{job.device.name} is sent sRGB until it is measured with rip target chart"
    return None


def prints_luminance(job: Job) -> bool:
    """A stencil's one ink may be of any colour, so its separation needs the picture's."""
    return len(job.device.inks) == 1 and job.device.technology != "stencil"


def _chosen(job: Job, picture: Picture) -> Separator:
    return next(row for row in SEPARATORS.values() if row.serves(job, picture))
