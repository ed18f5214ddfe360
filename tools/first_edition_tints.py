"""Counts the patterns in the tints of the first `smooth` and `search`, which are no longer here.

It writes rip/screen/first_edition.npz. Build commit 72db42a in another folder, and run:

    PYTHONPATH=THAT_FOLDER python tools/first_edition_tints.py
"""

from pathlib import Path

import numpy as np
from bench.tune_smooth import DOTS, INK

from rip.profile.fields import Screen
from rip.profile.footprint import Dot
from rip.screen.darkness import patterns
from rip.screen.screener import open_screener
from rip.screen.setup import Screening
from rip.screen.smooth import TUNINGS_FILE, nearest_record

LEVELS = {"smooth": np.linspace(0, 1, 49) ** 1.3, "search": np.linspace(0, 1, 21) ** 1.3}
ROWS, WIDTH, RIM = 224, 320, 32


def mirror_kinds() -> np.ndarray:
    """For each 3 x 3 pattern, the least of its mirror images, which all print alike."""
    dots = (np.arange(512)[:, None] >> np.arange(9) & 1).reshape(-1, 3, 3)
    images = [dots, dots[:, ::-1], dots[:, :, ::-1], dots[:, ::-1, ::-1]]
    return patterns(np.array(images)).min(axis=0).ravel()


def counts(screen: str, dpi: tuple[int, int], dot: Dot) -> np.ndarray:
    """(levels, 512), in 65535ths of the cells."""
    setup = Screening(screen=Screen(name=screen, dots=(dot,)), dpi=dpi, inks=(INK,))
    kinds, rows = mirror_kinds(), []
    for level in LEVELS[screen]:
        dots = open_screener(setup, WIDTH)(np.full((1, ROWS, WIDTH), round(65535 * level), "u2"))
        found = kinds[patterns(dots[0, RIM:, RIM:-RIM])]
        rows.append(np.bincount(found.ravel(), minlength=512) / found.size)
    shares = np.array(rows)
    if screen == "smooth":  # Its texture changed abruptly at some tones, which is not to be kept.
        shares[1:-1] = (shares[:-2] + 2 * shares[1:-1] + shares[2:]) / 4
    return np.rint(65535 * shares).astype(np.uint16)


if __name__ == "__main__":
    usual = {"softness": 0.1, "overlap_darkening": 0.15}
    tuned = [(dpi, Dot(diameter_um=(um,), aspect=wide, **usual)) for dpi, um, wide, _ in DOTS]
    tunings = np.array([nearest_record(dot, dpi) for dpi, dot in tuned])
    assert len({tuning.tobytes() for tuning in tunings}) == len(np.load(TUNINGS_FILE))
    tables = {"dpi": tunings["dpi"], "overlap": tunings["overlap"]}
    for name, levels in LEVELS.items():
        tables[f"{name}_levels"] = levels
        # With the levels last, like numbers lie together and the file is smaller.
        tables[name] = np.array([counts(name, dpi, dot).T for dpi, dot in tuned])
    np.savez_compressed(Path(__file__).parents[1] / "rip/screen/first_edition.npz", **tables)
