"""The texture of every 8-bit tint with square dots, beside Pillow's. Arguments are the seeds.

Exits 1 if `diffusion` misses a goal.
"""

import sys
from collections.abc import Sequence
from functools import partial

import numpy as np

import rip
from bench.harness import table
from testkit.measures.square_dots import GOALS, Scores, pillow, scores, survey


def main() -> None:
    levels, seeds = range(1, 255), [int(seed) for seed in sys.argv[1:]] or [0, 1, 2, 3]
    peer = survey(pillow, levels)

    def score(asked: Sequence[float] = levels, **options: object) -> Scores:
        return scores(survey(partial(rip.halftone, **options), asked), peer, levels)

    worst = Scores(*np.max([score(seed=seed) for seed in seeds], axis=0).tolist())
    table(
        ["Screen", "Grain", "Extremes", "Anisotropy, dB", "Tone, levels"],
        [
            (f"`diffusion`, the worst of {len(seeds)} seeds", *worst),
            ("`diffusion`, 16 bits, half a level on", *score([v + 0.5 for v in levels])),
            ("`random`", *score(screen="random")),
            ("Pillow's Floyd-Steinberg", *scores(peer, peer, levels)),
        ],
    )
    sys.exit(0 if np.all(np.less_equal(worst, GOALS)) else "A goal is missed.")


if __name__ == "__main__":
    main()
