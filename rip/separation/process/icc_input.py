"""Separation by a paper's ICC output profile, through Little CMS."""

import numpy as np

from rip.base.arrays import SOLID, Floats, to_16_bits
from rip.base.errors import RipError, printable
from rip.base.files import read_bytes
from rip.colorimetry.icc_bytes import rgb_profile
from rip.colorimetry.lightness import srgb_decode
from rip.colorimetry.primaries import PRO_PHOTO, Primaries, rgb_to_xyz
from rip.job import Intent, Job
from rip.separation.lookup import node_codes
from rip.separation.process.ink_roles import Channels, full_strength, process_channels

COVERAGE_MODEL = b"covr"
"""In the header's field for the device model: our own mark on a profile of plain coverages."""

_MOST_BYTES = 64 << 20
_INTENTS: tuple[Intent, ...] = ("perceptual", "relative", "saturation", "absolute")
_BLACK_POINT_COMPENSATION, _NO_OPTIMISATION = 0x2000, 0x0100
_REMEDY = 'Correct "icc_profile" in the paper profile, or remove it.'


def read_icc(path: str, remedy: str = _REMEDY) -> bytes:
    data = read_bytes(path, _MOST_BYTES)
    if data[36:40] != b"acsp":
        raise RipError(f"{path}: is not an ICC profile. {remedy}")
    if len(data) < int.from_bytes(data[:4]):
        raise RipError(f"{path}: is cut off. Copy the profile again.")
    return data


def gives_coverage(job: Job, icc: bytes) -> bool:
    """Whether the profile already holds the dot gain, so that no lightness table may follow."""
    return job.paper.icc_gives_coverage or icc[52:56] == COVERAGE_MODEL


def icc_amounts(job: Job, icc: bytes, channels: Channels, primaries: Primaries | None) -> Floats:
    """(nodes, channels) amounts, for a source with these primaries."""
    space, takers = profile_channels(job, icc)
    flags = _BLACK_POINT_COMPENSATION * job.colour.black_point_compensation
    source = (rgb_profile(primaries), "rgb")
    values = _transform(job, node_codes(), source, (icc, space), job.colour.intent, flags)
    amounts = np.zeros((len(values), channels.count))
    amounts[:, takers] = 1 - values if space == "rgb" else values
    amounts[-1] = 0
    return channels.within_limit(amounts)


def icc_xyz(
    job: Job, icc: bytes, values: Floats, space: str, intent: Intent = "relative"
) -> Floats:
    """What the profile says that its (n, channels) values print as. "relative" has white paper."""
    wide = _transform(job, values, (icc, space), (rgb_profile(PRO_PHOTO), "rgb"), intent, 0)
    xyz: Floats = srgb_decode(wide) @ rgb_to_xyz(PRO_PHOTO).T
    return xyz


def _transform(
    job: Job,
    values: Floats,
    source: tuple[bytes, str],
    result: tuple[bytes, str],
    intent: Intent,
    flags: int,
) -> Floats:
    """Between two profiles, each with Little CMS's name for its space. Values run from 0 to 1."""
    import imagecodecs  # Pillow's binding has only 8 bits.

    try:
        converted: Floats = imagecodecs.cms_transform(
            to_16_bits(values.reshape(1, -1, values.shape[-1])),
            source[0],
            result[0],
            colorspace=source[1],
            outcolorspace=result[1],
            planar=False,
            outdtype=np.uint16,
            intent=_INTENTS.index(intent),
            flags=_NO_OPTIMISATION | flags,
        )[0]
    except (imagecodecs.CmsError, ValueError):
        raise RipError(
            f"{job.paper.icc_profile}: Little CMS cannot separate with this profile, which is "
            f"damaged or has no table for output. {_REMEDY}"
        ) from None
    return converted / SOLID


def _signature(icc: bytes) -> str:
    return printable(icc[16:20].decode("latin-1").strip())


def profile_channels(job: Job, icc: bytes) -> tuple[str, list[int]]:
    """Little CMS's name for the profile's space, and the channel that takes each of its values."""
    signature, count = _signature(icc), len(full_strength(job.device))
    if job.device.colour_space == "rgb":
        if signature != "RGB":
            raise RipError(
                f"{job.paper.icc_profile}: is a profile for {signature}, and "
                f"{job.device.name} takes RGB. {_REMEDY}"
            )
        return "rgb", [0, 1, 2]
    if signature in ("CMYK", "CMY"):
        named = [c for c in process_channels(job.device)[: len(signature)] if c is not None]
        if len(named) == len(signature):
            return signature.lower(), named
        if len(signature) == count:
            return signature.lower(), list(range(count))
    needs = " It needs a device that takes RGB, such as urf-rgb." if signature == "RGB" else ""
    raise RipError(
        f"{job.paper.icc_profile}: is a profile for {signature}, and {job.device.name} has the "
        f"inks {', '.join(job.device.ink_names)}.{needs} {_REMEDY}"
    )
