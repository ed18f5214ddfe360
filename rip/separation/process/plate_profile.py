"""An ICC profile whose CMYK is the amounts of a job's plates.

With it, another program converts a page's RGB objects as our own table would, beside CMYK objects
that it leaves alone.
"""

import numpy as np

from rip.colorimetry import icc_bytes as icc
from rip.colorimetry.lightness import D50, srgb_encode
from rip.colorimetry.primaries import REC_2020, rgb_to_xyz
from rip.job import Job
from rip.separation.lookup import CURVE, SIDE
from rip.separation.model.best import colour_model
from rip.separation.process.ink_roles import (
    full_strength,
    job_channels,
    process_channels,
    read_curves,
)
from rip.separation.process.tables import is_modelled, modelled_amounts
from rip.separation.stored import cached_for

_FORWARD_SIDE = 9
_STRAIGHT = np.tile([0.0, 1.0], (4, 1))
_XYZ_SCALE = 32768 / 65535  # A table holds XYZ from 0 to just under 2.


def plate_profile(job: Job) -> bytes:
    """For a job with cyan, magenta, yellow and black. It is empty if they alone match no colour."""
    if len(full_strength(job.device)) != 4 or not is_modelled(job):
        return b""
    (data,) = cached_for(job, "plate-profile", job.colour, lambda: [_profile(job)])
    return data.tobytes()


def _profile(job: Job) -> np.ndarray:
    order, channels = np.array(process_channels(job.device)), job_channels(job, CURVE)
    grid = np.indices((_FORWARD_SIDE,) * 4).reshape(4, -1).T / (_FORWARD_SIDE - 1)
    xyz = colour_model(job).xyz(channels.coverages(grid[:, np.argsort(order)]))
    forward = (xyz * D50 / xyz[0] * _XYZ_SCALE).reshape(_FORWARD_SIDE, -1)

    # The table is interpolated on the channels' paces, as our own is.
    paces, levels = channels.paces(), np.linspace(0, 1, 1024)
    nodes = read_curves(paces, modelled_amounts(job, REC_2020).reshape(SIDE**3, -1))[:, order]
    to_amounts = np.array([np.interp(levels, pace, np.linspace(0, 1, CURVE)) for pace in paces])
    to_codes = np.tile(srgb_encode(np.linspace(0, 1, 4096)), (3, 1))
    to_rgb = np.linalg.inv(rgb_to_xyz(REC_2020)) / _XYZ_SCALE
    tags = {
        "wtpt": icc.xyz_tag(D50),
        "A2B0": icc.table_tag(_STRAIGHT, forward, _STRAIGHT[:3]),
        "B2A0": icc.table_tag(to_codes, nodes.reshape(SIDE, -1), to_amounts[order], to_rgb),
    }
    data = icc.profile("CMYK", b"", tags, (2000, 1, 1, 0, 0, 0), connection=b"XYZ ")
    return np.frombuffer(data, np.uint8)
