"""Builds the tables of a separation. A job whose tables are cached never imports this."""

from functools import partial

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import Floats, to_16_bits
from rip.base.threads import side_by_side
from rip.colorimetry.lightness import lightness, srgb_decode, xyz_to_srgb
from rip.colorimetry.primaries import Primaries, codes_to_xyz
from rip.job import Job, Tone
from rip.press.fitted import job_chart
from rip.separation.lookup import CURVE, FULL, SIDE, Tables, node_codes
from rip.separation.model.best import colour_model
from rip.separation.process.gamut import source_amounts
from rip.separation.process.icc_input import gives_coverage, icc_amounts
from rip.separation.process.ink_roles import (
    Channels,
    full_strength,
    job_channels,
    plain_channels,
    process_channels,
    read_curves,
    relative_ramp,
)
from rip.separation.process.inversion import Inverter
from rip.separation.process.order import turns_back, with_finer_shadows
from rip.separation.rgb.amounts import rgb_channels
from rip.separation.stored import cached_for
from rip.tone.curve import ink_curve
from rip.tone.table import code_coverage, solid_coverage

_MOST_GREY_CHROMA = 2.0


def build_tables(
    job: Job, grey: bool, document: bool, icc: bytes | None, primaries: Primaries | None = None
) -> Tables:
    """`grey` says that the source has no colour, which may spare the 3-D table."""
    toned = job.tone.mode != "none"
    job = replace(job, tone=Tone(mode="match" if toned else "none"))
    if job.device.colour_space == "rgb":
        return _rgb_tables(job, icc if toned else None, primaries)
    if toned and not (icc and gives_coverage(job, icc)):
        # A modelled curve is slow the first time.
        side_by_side(partial(ink_curve, job), range(len(job.device.inks)), job.threads)
        channels = job_channels(job, CURVE)
    else:
        channels = plain_channels(job, CURVE)

    greys = _greys(job, channels, light_inks=grey and not document)
    if grey and toned and not document and not _has_neutral_black(job, channels):
        greys[:, 1:] = 0
    if grey and greys[:, 1:].any():
        amounts: Floats = np.zeros((SIDE**3, 1))
    elif icc:
        amounts = icc_amounts(job, icc, channels, primaries)
    elif is_modelled(job):
        amounts, channels = _paced_amounts(job, channels, primaries), channels.paced()
    else:
        amounts = _plain_amounts(job, channels, primaries)
    return _tables(amounts, channels, greys)


def is_modelled(job: Job) -> bool:
    """Whether the inks' colours are known well enough to be matched, and the job asks for that."""
    return job.tone.mode != "none" and job.screen.kind.tints and not _lacks_hues(job)


def modelled_amounts(job: Job, primaries: Primaries | None = None) -> Floats:
    """The inverse of the job's colour model, which pictures and documents share."""

    def invert() -> list[Floats]:
        is_rgb = job.device.colour_space == "rgb"
        channels = rgb_channels(job, CURVE) if is_rgb else job_channels(job, CURVE)
        inverter = Inverter(colour_model(job), channels)
        return [source_amounts(inverter, job.colour, primaries).astype(np.float32)]

    return cached_for(job, "amounts", (job.colour, primaries), invert)[0]


def _paced_amounts(job: Job, channels: Channels, primaries: Primaries | None) -> Floats:
    """The modelled amounts on the channels' paces, in the finer table if their shadows need it."""

    def build() -> list[Floats]:
        amounts, paced = modelled_amounts(job, primaries), channels.paced()
        cube = read_curves(channels.paces(), amounts.reshape(SIDE**3, -1)).reshape(amounts.shape)
        if job.colour.maps_black and turns_back(cube, paced, model := colour_model(job)):
            cube = with_finer_shadows(cube, paced, model)
        return [cube.astype(np.float32)]

    return cached_for(job, "paced-amounts", (job.colour, primaries), build)[0]


def _rgb_tables(job: Job, icc: bytes | None, primaries: Primaries | None) -> Tables:
    """A printer that has no profile and no chart is sent the sRGB codes themselves."""
    toned = job.tone.mode != "none"
    channels = rgb_channels(
        job, CURVE, straight=not toned or bool(icc and gives_coverage(job, icc))
    )
    if icc:
        amounts = icc_amounts(job, icc, channels, primaries)
    elif toned and job_chart(job):
        amounts = modelled_amounts(job, primaries)
    else:
        amounts = 1 - _srgb_codes(primaries)
    greys = np.zeros_like(channels.curves)
    greys[:, 0] = 1
    return _tables(amounts, channels, greys)


def _srgb_codes(primaries: Primaries | None) -> Floats:
    """(nodes, 3): the sRGB codes of a table's nodes."""
    codes = node_codes().reshape(-1, 3)
    return codes if primaries is None else xyz_to_srgb(codes_to_xyz(codes, primaries))


def _tables(amounts: Floats, channels: Channels, greys: Floats) -> Tables:
    nodes = np.floor(amounts.reshape(-1, amounts.shape[-1]) * FULL).astype(np.uint16)
    channel_of = np.array(channels.channel_of, np.uint8)
    return Tables(nodes, channel_of, to_16_bits(channels.curves), to_16_bits(greys))


def _greys(job: Job, channels: Channels, light_inks: bool) -> Floats:
    """Black ink alone. A device with none has only pure black here, for which all inks fire."""
    darks, codes = full_strength(job.device), np.linspace(0, 1, CURVE)
    greys = np.zeros_like(channels.curves)
    if channels.black is None:
        greys[darks, 0] = [solid_coverage(job, ink) for ink in darks]
        greys /= max(greys.sum() / channels.limit, 1)
        return greys
    black = darks[channels.black]
    greys[black] = code_coverage(job, black, codes)
    if light_inks and job.tone.mode != "none" and channels.channel_of.count(channels.black) > 1:
        amounts = 1 - lightness(srgb_decode(codes[1:])) / 100
        greys[:, 1:] = channels.coverages(
            np.outer(amounts, np.eye(channels.count)[channels.black])
        ).T
    mixture = np.array([ink.black_percent or 0.0 for ink in job.device.inks]) / 100
    if mixture.any() and job.tone.mode != "none":  # The printer's own black has several inks.
        mixture = np.minimum(mixture, [solid_coverage(job, ink) for ink in range(len(mixture))])
        greys[:, 0] = mixture / max(mixture.sum() / channels.limit, 1)
    return greys


def _has_neutral_black(job: Job, channels: Channels) -> bool:
    inks = [ink for ink, channel in enumerate(channels.channel_of) if channel == channels.black]
    return _are_neutral(job, inks)


def _lacks_hues(job: Job) -> bool:
    """Whether inks named cyan, magenta and yellow were given only a transmittance."""
    darks, named = full_strength(job.device), process_channels(job.device)[:3]
    inks = [darks[channel] for channel in named if channel is not None]
    return len(inks) == 3 and _are_neutral(job, inks)


def _are_neutral(job: Job, inks: list[int]) -> bool:
    ramps = [relative_ramp(ink_curve(job, ink)) for ink in inks]
    return all(np.hypot(*ramp[:, 1:].T).max() <= _MOST_GREY_CHROMA for ramp in ramps)


def _plain_amounts(job: Job, channels: Channels, primaries: Primaries | None) -> Floats:
    """C = 1 - R and so on, with all of the grey part in black.

    Other inks have no such rule, so they keep the amounts of the model.
    """
    *colours, _ = process_channels(job.device)
    if None in colours:
        return channels.within_limit(modelled_amounts(job, primaries).reshape(SIDE**3, -1))
    amounts = np.zeros((SIDE**3, channels.count))
    plain = 1 - _srgb_codes(primaries)
    if channels.black is not None:
        amounts[:, channels.black] = plain.min(axis=1)
        plain -= plain.min(axis=1, keepdims=True)
    amounts[:, np.array(colours)] = plain
    return channels.within_limit(amounts)
