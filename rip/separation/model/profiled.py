"""The colours of a device's process inks, as the paper's ICC profile gives them."""

import numpy as np

from rip.base.arrays import Floats
from rip.colorimetry.lightness import D50
from rip.job import Job
from rip.press.overprints.model import Model
from rip.press.spectra import paper_xyz
from rip.separation.process.icc_input import gives_coverage, icc_xyz, profile_channels, read_icc
from rip.separation.process.ink_roles import channel_of, ink_amounts
from rip.tone.table import amount_coverage

_STEPS = np.linspace(0, 1, 257)


def profile_model(job: Job, *, own_white: bool = False) -> Model:
    """With `own_white`, the bare paper is as the ICC profile has it, and not as the job's paper."""
    icc = read_icc(job.paper.icc_profile or "")
    space, takers = profile_channels(job, icc)
    is_plain, inks = gives_coverage(job, icc), range(len(job.device.inks))
    tables = [_STEPS if is_plain else amount_coverage(job, ink, _STEPS) for ink in inks]
    shares = _channel_shares(job)[:, takers]

    def xyz(coverages: Floats) -> Floats:
        columns = np.reshape(coverages, (-1, len(inks))).T
        amounts = [np.interp(*ink, _STEPS) for ink in zip(columns, tables, strict=True)]
        values = np.minimum(np.transpose(amounts) @ shares, 1)
        if own_white:
            return icc_xyz(job, icc, values, space, "absolute")
        return np.asarray(icc_xyz(job, icc, values, space) * paper_xyz(job.paper) / D50)

    return Model(xyz)


def _channel_shares(job: Job) -> Floats:
    """(inks, channels): what each ink's amount is worth in its channel. A light ink's is less."""
    channels = np.array(channel_of(job.device))
    amounts, shares = ink_amounts(job, _STEPS), np.zeros((len(channels), channels.max() + 1))
    for channel in set(channels.tolist()):
        own = channels == channel
        shares[own, channel] = np.linalg.lstsq(amounts[own].T, _STEPS, rcond=None)[0]
    return shares
