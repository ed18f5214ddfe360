"""A rendered grey ramp's distance from a straight line, for the tests and `bench.prediction`."""

import io
from pathlib import Path

import numpy as np

import rip
from testkit.presses.brute_force import l_star

SHIPPED = Path(__file__).parents[2] / "profiles"
_DEVICES, _PAPERS = (
    sorted(path.stem for path in (SHIPPED / kind).glob("*.toml")) for kind in ("devices", "papers")
)
# A ramp of dots needs a device that takes our dots, and a paper that is lighter than its ink.
DEVICES = [name for name in _DEVICES if rip.load_device(name).screen != "none"]
PAPERS = [name for name in _PAPERS if rip.load_paper(name).reflectance > 0.5]


def rendered_dots(picture, **job):
    """(rows, width, inks) drop sizes, one to a pixel."""
    file = io.BytesIO()
    rip.render(picture, file, format="pam", page="none", fit="pixels", **job)
    body = file.getvalue().partition(b"ENDHDR\n")[2]
    return np.frombuffer(body, np.uint8).reshape(*picture.shape[:2], -1)


def ramp_errors(codes, *, side=128, **job):
    """Predicted L* less the wanted L*, for patches of these sRGB codes."""
    codes = np.array([0, *codes, 255], np.uint8)
    step = side + 32  # Diffusion settles in the border.
    dots = rendered_dots(np.tile(codes.repeat(step), (step, 1)), **job)
    patches = (dots[24:-8, left + 16 : left + 16 + side] for left in range(0, dots.shape[1], step))
    printed = np.array([rip.predict(patch, dots=True, **job).lab[0] for patch in patches])
    encoded = codes / 255
    light = np.where(encoded > 0.04045, ((encoded + 0.055) / 1.055) ** 2.4, encoded / 12.92)
    wanted = np.interp([l_star(y) for y in light], [0, 100], printed[[0, -1]])
    return (printed - wanted)[1:-1]
