"""Toned black and white on a printer that takes RGB."""

from collections.abc import Callable
from functools import partial

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import Coverage, Pixels, to_16_bits
from rip.colorimetry.lightness import lab_to_xyz, lightness, srgb_decode, srgb_encode, xyz_to_srgb
from rip.job import Job, Tone
from rip.raster.sheet import Picture
from rip.separation.lookup import CURVE, FULL, Tables, node_codes, open_lookup
from rip.separation.one_ink import luminance_weights
from rip.separation.process.separator import shaped_codes
from rip.separation.toning import toning_casts

Separate = Callable[[Pixels], Coverage]


def toned_separator(
    job: Job, picture: Picture, open_colours: Callable[[Job, Picture], Separate]
) -> Separate:
    """Each grey prints as its toned colour would, through the paper's chart or profile."""
    assert job.inks.toning
    light = lightness(srgb_decode(np.linspace(0, 1, CURVE)))
    lab = np.column_stack([light, toning_casts(job.inks.toning, 1 - light / 100)])
    scale = to_16_bits(xyz_to_srgb(lab_to_xyz(lab)).clip(0, 1))[None]
    in_colour = replace(
        job,
        tone=Tone(mode="none" if job.tone.mode == "none" else "match"),
        colour=replace(job.colour, monochrome=False),
        inks=replace(job.inks, toning=None),
    )
    separate = open_colours(in_colour, Picture(CURVE, 1, "rgb", lambda top, bottom: scale))
    curves = np.ascontiguousarray(separate(scale)[:, 0])
    greys = srgb_encode(srgb_decode(node_codes()) @ luminance_weights(picture.primaries))
    nodes = np.rint(greys.reshape(-1, 1) * FULL).astype(np.uint16)
    tables = Tables(nodes, np.zeros(len(curves), np.uint8), curves, curves)
    is_cmyk = picture.space == "cmyk"
    return open_lookup(tables, partial(shaped_codes, job), cmyk=is_cmyk, all_greys=True)
