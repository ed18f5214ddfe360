"""How well 24 patches and a similar paper give a new paper's colours, on published charts.

The exit status is 1 if the similar paper makes any result worse than the same patches alone.
"""

import sys

from bench.harness import ROOT, table
from testkit.trials.published_charts import PUBLISHED, read_chart
from testkit.trials.similar_papers import mean_errors

SAMPLES = ROOT.parent / "shared/samples/charts"
CHARTS = {
    **{f"FOGRA{n}": PUBLISHED / f"FOGRA{n}L.ti3" for n in (28, 29, 30, 39, 40)},
    **{f"FOGRA{n}": SAMPLES / f"FOGRA{n}L.txt" for n in (43, 44, 47)},
    **{f"TR00{n}": PUBLISHED / f"TR00{n}.ti3" for n in (2, 3, 5, 6)},
    "FOGRA51": SAMPLES / "fogra51-lab.txt",
    "an inkjet": SAMPLES / "i1pro2-432-lab.txt",
}
ALIKE = [(39, 51), (39, 28), (39, 40), (29, 30), (29, 47), (39, 43), (47, 44)]
UNLIKE = [(39, 47), (44, 51), (30, 51)]
# The constants were chosen without these.
HELD_OUT = [("TR003", "TR005"), ("TR006", "TR003"), ("TR006", "TR002")]
HELD_OUT += [("FOGRA39", "TR006"), ("FOGRA29", "TR002")]


def main() -> None:
    pairs = [(f"FOGRA{known}", f"FOGRA{new}") for known, new in ALIKE + UNLIKE]
    pairs += HELD_OUT
    pairs += [("an inkjet", "FOGRA39"), ("FOGRA39", "an inkjet")]
    rows = [
        (known, new, *mean_errors(read_chart(CHARTS[known]), read_chart(CHARTS[new])))
        for known, new in pairs
        if CHARTS[known].exists() and CHARTS[new].exists()
    ]
    table(["Known", "New", "With --like", "Those patches alone", "A plain chart of 24"], rows)
    if any(like > alone + 0.01 for _, _, like, alone, _ in rows):
        sys.exit("A similar paper made a result worse.")


if __name__ == "__main__":
    main()
