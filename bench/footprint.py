"""How well one sheet measures the dot, on simulated presses whose physics is not the model's.

Each figure is the worst error in L* of a printed ramp of greys. With `smooth`, the wedge is printed
with that screen, and the table shows what is left after the screen is tuned to the measured dot.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import rip
from bench.harness import table
from testkit.presses.other_presses import PRESSES
from testkit.trials.calibration_loop import Sheet, worst_error

CODES = (0, *range(8, 250, 16), 255)


def main() -> None:
    [screen] = sys.argv[1:] or ["diffusion"]
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        wedge = Sheet(rip.target("wedge", folder / "wedge.pbm", page="A5", screen=screen).paths[0])
        form = wedge.path.with_suffix(".csv")
        blank = form.read_text()
        for name, press in PRESSES.items():
            papers = []
            for patterns in (True, False):
                form.write_text(blank)
                readings = wedge.measured(press, patterns=patterns)
                papers.append(rip.calibrate(readings, force=not patterns))
            error = partial(worst_error, press, folder, codes=CODES)
            errors = [
                error(paper=papers[0], screen=screen),
                *(error(paper=paper, screen="clustered") for paper in papers),
            ]
            misfit = papers[0].calibrations[-1].physics.pattern_error
            rows.append([name, *(f"{figure:.1f}" for figure in (misfit, *errors))])
    header = ["Press", "Patterns, rms", f"`{screen}`", "To `clustered`", "Without the patterns"]
    table(header, rows)


if __name__ == "__main__":
    main()
