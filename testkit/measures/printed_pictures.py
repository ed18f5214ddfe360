"""A round ramp and a photograph as a simulated press prints them.

Flat tints hide what goes wrong where the tone changes. The error here is the print's L* less the
picture's, both through the eye. What a tone table, a shift or a sharpening would explain is not
grain, and is taken out first.
"""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.polynomial import legendre

from testkit.measures.printed_tints import EYE_UM, floyd_steinberg
from testkit.presses.simulated_printer import lightness

STREAK_UM, RIM = 350, 24


class Errors(NamedTuple):
    """In L*."""

    ramp: float
    photo: float
    streak: float
    """The worst local error in the ramp, but for its highlights, where lone dots would count."""
    banding: float
    """The strongest period down the ramp."""

    def over(self, peer):
        return self._replace(ramp=self.ramp / peer.ramp, photo=self.photo / peer.photo)


def round_ramp(side):
    """From paper (1) in the middle to solid (0), so that it runs in every direction."""
    places = np.linspace(-0.9, 0.9, side)
    return 1 - np.hypot(places, places[:, None]).clip(0, 1)


def linearized(screen, press):
    """A screen of 8-bit greys, with the tone table that makes it exact on this press."""
    codes = np.unique(np.rint(255 - 255 * np.linspace(0, 1, 48) ** 1.5))
    tints = np.split(
        screen(np.kron(codes[:, None], np.ones((192, 192))).astype(np.uint8)), len(codes)
    )
    tones = np.maximum.accumulate([press.tone(tint[24:]) for tint in tints]) + 1e-6 * codes
    tones = (tones - tones[0]) / np.ptp(tones)
    return lambda picture: screen(np.rint(np.interp(picture, tones, codes)).astype(np.uint8))


def peer_errors(press, photo, side):
    return picture_errors(linearized(floyd_steinberg, press), press, photo, side)


def picture_errors(screen, press, photo, side):
    """Pictures are in equal steps of L*, from 0 to 1. `side` is the ramp's."""
    ramp = round_ramp(side)
    near, far = _seen_errors(ramp, screen(ramp), press, with_edges=False)
    photo_near, photo_far = _seen_errors(photo, screen(photo), press, with_edges=True)
    tone = ramp[RIM:-RIM, RIM:-RIM]
    tinted = (tone > 0.01) & (tone < 0.99)
    broad = _blurred(far, np.sqrt(STREAK_UM**2 - EYE_UM[1] ** 2), press)
    window = np.hanning(len(near))
    waves = 2 * np.abs(np.fft.rfft(window * near.mean(axis=1))) / window.sum()
    return Errors(
        float(near[tinted].std() / 2 + far[tinted].std()),
        float(photo_near.std() / 2 + photo_far.std()),
        float(np.abs(broad[tinted & (tone < 0.85)]).max()),
        float(waves[len(near) // 100 :].max()),
    )


def _blurred(plane, sigma_um, press):
    return cv2.GaussianBlur(plane.astype(np.float32), (0, 0), sigma_um * press.dpi / 25400)


def _seen_errors(picture, dots, press, with_edges):
    paper, solid = (press.tone(np.full((48, 48), fired, np.uint8)) for fired in (0, 1))
    planes = ((solid + 16 + (paper - solid) * picture) / 116) ** 3, press.reflectance(dots)
    for sigma_um in EYE_UM:
        wanted, seen = (lightness(_blurred(y, sigma_um, press)[RIM:-RIM, RIM:-RIM]) for y in planes)
        tone = np.interp(wanted, [solid, paper], [-1, 1]).astype(np.float32)
        terms = [legendre.legvander(tone, 7)]
        if with_edges:
            down, across = np.gradient(tone)
            edges = down, across, down**2 + across**2, cv2.Laplacian(tone, -1)
            terms += [edge[..., None] * terms[0][..., :3] for edge in edges]
        terms, error = np.concatenate(terms, axis=2), seen - wanted
        some = terms[::4, ::4].reshape(-1, terms.shape[2])
        yield error - terms @ np.linalg.lstsq(some, error[::4, ::4].ravel())[0]
