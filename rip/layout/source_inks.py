"""What becomes of a source's own inks on a device: its CMYK, and its spot colours."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from PIL import ImageColor

from rip.base.errors import RipError, printable
from rip.job import Job
from rip.job.inks import ink_key
from rip.press.fitted import job_chart
from rip.raster.sheet import Box
from rip.separation.inksets.kinds import has_tonal_underbase, is_ink_set
from rip.source.colour import CmykUse
from rip.source.page import ImagePage, Page, SpotColour, are_process_inks, spot_note
from rip.source.view import Samples, View

Process: TypeAlias = list[tuple[tuple[float, ...], View]]
"""Spot colours to be made of process inks: the C, M, Y and K of each one's solid, and its plate."""

_BLACK = (0.0, 0.0, 0.0, 1.0)
_WHITE_NAMES = ("white", "w", "underbase")


class Spots(NamedTuple):
    own: list[tuple[int, View]]
    """The place of each one's ink among the device's, and its plate."""
    process: Process


def makes_proof(job: Job) -> bool:
    """Whether CMYK is to look as it would on its own press, with that one's paper and black."""
    if job.colour.intent != "absolute":
        return False
    in_colour = len(job.device.inks) > 1 and not (job.colour.monochrome or job.layout.negative)
    has_table = job.tone.mode != "none" and not is_ink_set(job)
    return in_colour and has_table


def cmyk_use(job: Job) -> CmykUse:
    if makes_proof(job):
        return "proof"
    if len(job.device.inks) == 1 or _takes_colours_only(job):
        return "plain colour" if job.tone.mode == "none" else "colour"
    if job.tone.mode == "none":
        return "inks"
    return "colour" if job.layout.negative else "separate"


def mixes_its_black(job: Job) -> bool:
    """Whether the device has several inks, and none of them is named as black."""
    names = job.device.ink_names
    return len(names) > 1 and not {"k", "black"} & set(map(ink_key, names))


def separable_inks(job: Job) -> tuple[str, ...]:
    """The inks for which a document may be separated.

    A thermal head with one colour has none, as PDFium does more to keep its barcodes sharp.
    """
    label = job.device.technology == "thermal" and len(job.device.inks) == 1
    if label or _takes_colours_only(job):
        return ()
    return tuple(_inks_by_name(job))


def _inks_by_name(job: Job) -> dict[str, int]:
    """The place of the ink for each spot colour's name. A white answers to its usual names too."""
    places = {ink_key(ink.name): place for place, ink in enumerate(job.device.inks)}
    whites = [place for place, ink in enumerate(job.device.inks) if ink.underbase]
    whites += [places[name] for name in ("white", "w") if name in places]
    return places | {name: whites[0] for name in _WHITE_NAMES if whites and name not in places}


def keeps_plates(job: Job) -> bool:
    """Whether a document's CMYK goes ink for ink. Where the printer's colours are known, from a
    chart or a profile, it is matched in colour instead."""
    if not are_process_inks(separable_inks(job)) or makes_proof(job) or has_tonal_underbase(job):
        return False
    return job.tone.mode == "none" or not (job.paper.icc_profile or job_chart(job))


def plate_profile(job: Job) -> Callable[[], bytes] | None:
    """Where plates are kept, gives the profile by which a page's other colours join them.

    It is empty if our own table has no such form.
    """

    def profile() -> bytes:
        from rip.press.spectra import on_underbase  # Late, as few pages mix RGB with CMYK.
        from rip.separation.process import plate_profile

        return plate_profile.plate_profile(on_underbase(job))

    return profile if keeps_plates(job) else None


def refuse_colourless_spots(page: Page, job: Job) -> None:
    """A spot colour that has neither an ink nor a known colour could only be printed in black."""
    for spot in page.spots if isinstance(page, ImagePage) else ():
        if ink_key(spot.name) not in _spot_inks(job) and _solid(spot) is None:
            raise RipError(
                f'{page.name}: gives no colour for "{printable(spot.name)}", and the device has no '
                "such ink. Name it in --inks. To print it in black, give --allow-missing."
            )


def _spot_inks(job: Job) -> dict[str, int]:
    return {} if _takes_colours_only(job) else _inks_by_name(job)


def sort_spots(
    page: ImagePage, stored: View, first: int, job: Job, note: Callable[[str], object]
) -> Spots:
    """Which spot colours have an ink of their own. `first` is the channel of the first one."""
    names = _spot_inks(job)
    spots = Spots([], [])
    for channel, spot in enumerate(page.spots, first):
        if ink_key(spot.name) in names:
            spots.own.append((names[ink_key(spot.name)], stored.channel(channel)))
            continue
        solid = _solid(spot)
        note(spot_note(page.name, spot.name, known=solid is not None))
        spots.process.append((solid or _BLACK, stored.channel(channel)))
    return spots


def with_process_inks(inks: View, spots: Process) -> View:
    """CMYK with the spot colours printed over it. Each covers a share of what is still bare."""

    def read(box: Box) -> Samples:
        pixels = inks.read(box).copy()
        pixels[..., :4] = ~_filtered(~pixels[..., :4], [(s, p.read(box)) for s, p in spots])
        return pixels

    return View(inks.width, inks.height, read) if spots else inks


def with_process_colours(colours: View, spots: Process) -> View:
    """Grey or RGB codes, as RGB with the spot colours printed over them."""
    shares = [tuple(1 - (1 - ink) * (1 - solid[3]) for ink in solid[:3]) for solid, _ in spots]

    def read(box: Box) -> Samples:
        codes = colours.read(box)[..., :3]
        plates = [(share, plate.read(box)) for share, (_, plate) in zip(shares, spots, strict=True)]
        return _filtered(np.broadcast_to(codes, (*codes.shape[:2], 3)), plates)

    return View(colours.width, colours.height, read)


def _filtered(light: Samples, plates: list[tuple[tuple[float, ...], Samples]]) -> Samples:
    """Each channel less the share of it that each plate takes."""
    result = light.copy()
    for shares, plate in plates:
        if plate.any():
            amount = plate[..., 0] * np.float32(1 / np.iinfo(plate.dtype).max)
            for channel, share in enumerate(shares):
                result[..., channel] = result[..., channel] * (1 - share * amount) + np.float32(0.5)
    return result


def _solid(spot: SpotColour) -> tuple[float, ...] | None:
    """The file's own colour for it, or else that of its name, such as "Orange"."""
    name = ink_key(spot.name).replace("-", "")
    if spot.cmyk or name not in ImageColor.colormap:
        return spot.cmyk
    return (*(1 - code / 255 for code in ImageColor.getrgb(name)[:3]), 0.0)


def _takes_colours_only(job: Job) -> bool:
    return job.device.colour_space == "rgb" or job.colour.monochrome
