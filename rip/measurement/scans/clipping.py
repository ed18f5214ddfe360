"""Scans whose lightest or darkest tones were cut off, which no profile can bring back."""

from collections.abc import Sequence

import numpy as np

from rip.base.arrays import Floats, Pixels
from rip.base.errors import RipError
from rip.measurement.scans.sheets import Scan

_CLIPPED_SHARE = 0.3
_PILED_SHARE = 0.9
_CORNER = 6.0  # In codes of 255.
_NOISY = 0.7  # The standard deviation, in codes of 255, of paper in a scan that has noise.
_REMEDY = "with automatic exposure and corrections off."


def refuse_clipping(
    scan: Scan, paper: Sequence[Pixels], patches: dict[str, Pixels], steps: Sequence[str] = ()
) -> None:
    """Refuses a clipped scan, judged from samples of the codes of bare paper and of each patch.

    `steps` names one ink's patches, from bare paper to the solid.
    """
    top = np.iinfo(scan.pixels.dtype).max
    # Green carries most of the luminance. Brighteners may well push blue alone to the top.
    green = scan.pixels.shape[2] // 2
    white = [np.mean(codes[:, green] > 0.998 * top) > _CLIPPED_SHARE for codes in paper]
    if len(white) and np.mean(white) > 0.1:
        raise RipError(
            f"{scan.name}: is clipped: the bare paper is pure white, so the highlights are lost. "
            f"Scan it darker, {_REMEDY}"
        )
    for name, codes in patches.items():
        if np.mean(codes[:, green] > 0.998 * top) > _PILED_SHARE:
            raise RipError(
                f"{scan.name}: is clipped: patch {name} is pure white, so the highlights are lost. "
                f"Scan it darker, {_REMEDY}"
            )
        if np.mean(codes.max(axis=1) == 0) > _CLIPPED_SHARE:
            raise RipError(
                f"{scan.name}: is clipped: patch {name} is pure black, so the shadows are lost. "
                f"Scan it lighter, {_REMEDY}"
            )
    ramp = [patches[name][:, green] * (255 / top) for name in steps]
    ramp.sort(key=np.mean)
    if len(ramp) < 4:
        return
    # The lamp and the noise move the paper's codes, so they would move those of any flat tint.
    varies = np.concatenate(paper)[:, green].std() * (255 / top) > 2 * _NOISY
    # Paper that is level all over may be evenly lit, but its first steps cannot be level with it.
    hides_steps = level_code(scan, paper) is not None and _hides_steps(ramp[::-1])
    ends = {
        "shadows": (ramp, _lost_noise(ramp, scan, 1) or (varies and _has_corner(ramp))),
        "highlights": (ramp[::-1], _lost_noise(ramp[::-1], scan, 2) or hides_steps),
    }
    for what, (tones, is_clipped) in ends.items():
        if is_clipped:
            raise RipError(
                f"{scan.name}: is clipped at code {np.median(tones[0]):.0f} of 255, so the {what} "
                f"are lost. Scan it again {_REMEDY}"
            )


def level_code(scan: Scan, paper: Sequence[Pixels]) -> float | None:
    """The code, of 255, on which nearly all the bare paper lies, if there is one.

    Clipping does that. So may compression under a very even lamp, so it is no ground to refuse.
    """
    if not len(paper):
        return None
    green = np.concatenate(paper)[:, scan.pixels.shape[2] // 2]
    codes = green.astype(float) * (255 / np.iinfo(scan.pixels.dtype).max)
    code = float(np.median(codes))
    return code if _share_on(codes, code) > _PILED_SHARE else None


def _share_on(codes: Floats, code: float) -> float:
    return float(np.mean(np.abs(codes - code) < 0.05))


def _piled(ramp: list[Floats], share: float) -> int:
    """How many of the first patches lie on one and the same code."""
    shares = [_share_on(codes, float(np.median(ramp[0]))) for codes in ramp]
    return next((count for count, found in enumerate(shares) if found < share), 0)


def _lost_noise(ramp: list[Floats], scan: Scan, least: int) -> bool:
    """Whether `least` patches at one end have no noise, while those at the other end have some.

    A lossy scan never counts, because compression removes noise too.
    """
    noise = min(np.std(np.diff(codes)) / np.sqrt(2) for codes in ramp[-2:])
    return bool(not scan.lossy and noise > _NOISY and _piled(ramp, 0.98) >= least)


def _hides_steps(ramp: list[Floats]) -> bool:
    """By their means, as most pixels of a light tint are bare paper where its dots are resolved."""
    return bool(ramp[0].mean() - ramp[max(1, len(ramp) // 16)].mean() < 0.5)


def _has_corner(ramp: list[Floats]) -> bool:
    """Whether the steps stop abruptly at the dark end, where real ink levels off gradually."""
    count = _piled(ramp, _PILED_SHARE)
    steps = np.diff([codes.mean() for codes in ramp[count : count + 3]])
    return bool(count > 2 and len(steps) == 2 and steps[0] > max(_CORNER, steps[1] / 1.5))
