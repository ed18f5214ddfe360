"""Separations and their dots: accuracy, the ink limit, graininess, and the first page's time.

Exits 1 if a bound is passed. Name sections to run only those. `picture` redraws the manual's.
"""

import sys
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
from msgspec.structs import replace
from PIL import Image, ImageCms

from bench.harness import IMAGES, RIP, compile_package, fastest, on_threads, photograph, table
from rip import predict
from rip.api.jobs import resolve_job
from rip.base.arrays import SOLID
from rip.base.plots import new_figure, save_figure
from rip.colorimetry.difference import delta_e
from rip.colorimetry.lightness import srgb_encode, srgb_to_xyz, xyz_to_lab
from rip.colorimetry.primaries import (
    ADOBE_RGB,
    DISPLAY_P3,
    PRO_PHOTO,
    REC_2020,
    Primaries,
    rgb_to_xyz,
)
from rip.job import Job
from rip.prediction.colours import smooth_xyz
from rip.separation.lookup import node_codes
from rip.separation.process.icc_export import export_icc
from rip.separation.process.separator import separator
from testkit.measures import separations as measures
from testkit.measures.proofs import proof_errors
from testkit.trials.published_charts import PUBLISHED, charted_job

DEVICES = ("inkjet-cmyk", "inkjet-photo", "laser-cmyk")
CHARTS = ("FOGRA39L.ti3", "TR002.ti3")
SPACES = {
    "Display P3": DISPLAY_P3,
    "Adobe RGB": ADOBE_RGB,
    "Rec. 2020": REC_2020,
    "ProPhoto RGB": PRO_PHOTO,
}
MOST_FIRST_SECONDS, MOST_REVERSAL = 3, 0.3
PROFILES = Path(__file__).parent.parent / "profiles"


def printers() -> Iterator[tuple[str, Job]]:
    for device in DEVICES:
        for paper in ("plain", "coated"):
            yield f"{device}, {paper}", resolve_job(device=device, paper=paper)
    for name in CHARTS:
        yield f"200 patches of {name.removesuffix('.ti3')}", charted_job(name)[0]


def ramps() -> bool:
    """Every shipped device on every shipped paper. It takes a minute or two."""
    devices, papers = (
        sorted(path.stem for path in (PROFILES / kind).glob("*.toml"))
        for kind in ("devices", "papers")
    )
    rows, worst = [], 0.0
    for device in devices:
        faults = np.array(
            [measures.ramp_faults(resolve_job(device=device, paper=p)) for p in papers]
        )
        rows.append([device, *faults[:, 0], faults[:, 1].max()])
        worst = max(worst, faults[:, 0].max())
    table(["Largest reversal, L*", *papers, "Largest step"], rows)
    return worst <= MOST_REVERSAL


def proofs() -> bool:
    """A published chart in a PDF that names its press, against that chart's own measurements."""
    layout, rows = resolve_job(page="none", fit="actual").layout, []
    proofers = {
        "FOGRA39L": charted_job("FOGRA39L.ti3")[0],
        "inkjet-cmyk, coated": resolve_job(device="inkjet-cmyk", paper="coated"),
    }
    for press in CHARTS:
        job, chart = charted_job(press)
        with tempfile.TemporaryDirectory() as folder:
            export_icc(job, path := Path(folder, "press.icc"))
            profile = path.read_bytes()
        for name, proofer in proofers.items():
            errors = proof_errors(replace(proofer, layout=layout), profile, chart)
            rows.append([press, name, errors.mean(), np.percentile(errors, 95)])
    table(["The file's press", "Proofed on", "Mean dE2000", "95th percentile"], rows)
    return all(row[2] < 1.5 for row in rows)


def accuracy() -> bool:
    rows = []
    for name, job in printers():
        errors, greys = measures.round_trip_errors(job), measures.grey_ramp(job)
        chroma, step = np.hypot(*greys[:, 1:].T), np.diff(greys[:, 0]).min()
        rows.append([name, errors.mean(), np.percentile(errors, 95), chroma[1:].max(), step])
    table(["", "mean dE2000", "95%", "greys: most chroma", "least step of L*"], rows)
    return all(mean < 1 and chroma < 2 and step > 0 for _, mean, _, chroma, step in rows)


def dots() -> bool:
    """The most ink in squares of 125 colours, and the cells that 15% C and 15% M share."""
    codes, rows = node_codes(5).reshape(-1, 3), []
    for device in DEVICES:
        most = measures.rendered_coverage(codes, 192, device=device, ink_limit=100).sum(axis=1)
        job = resolve_job(device=device)
        rows.append([device, job.screen.name, most.max(), measures.overlap_of_chance(job)])
    table(["", "screen", "most ink at a limit of 100%", "overlaps / chance"], rows)
    # A square cuts through a periodic screen's clusters, so its count is less exact.
    return all(most < (101.5 if screen == "clustered" else 100.5) for _, screen, most, _ in rows)


def wide() -> bool:
    """How differently 3000 sRGB colours print when they come in a wider space."""
    job, rows = resolve_job(device="inkjet-cmyk", paper="coated"), []
    xyz = srgb_to_xyz(np.random.default_rng(0).random((3000, 3)))

    def printed(primaries: Primaries | None) -> np.ndarray:
        codes = srgb_encode(xyz @ np.linalg.inv(rgb_to_xyz(primaries)).T)
        pixels = np.rint(SOLID * codes[None]).astype(np.uint16)
        coverages = separator(job, "rgb", False, primaries)(pixels)[:, 0].T / SOLID
        return xyz_to_lab(smooth_xyz(job, coverages))

    for name, primaries in SPACES.items():
        errors = delta_e(printed(primaries), printed(None))
        rows.append([name, errors.mean(), np.percentile(errors, 95)])
    table(["inkjet-cmyk, coated", "mean dE2000 from sRGB", "95%"], rows)
    return all(mean < 0.5 for _, mean, _ in rows)


def photo_variants() -> dict[str, Job]:
    job = resolve_job(device="inkjet-photo", paper="coated")
    return {
        "CMYK, largest drop": measures.with_inks(job, drop_sizes=False, light_inks=False),
        "CMYK, three drops": measures.with_inks(job, light_inks=False),
        "six inks, three drops": job,
    }


def smoothness() -> bool:
    """A sky's graininess, and how far any step of a ramp of blue departs from its neighbours."""
    sky, rows = Image.new("RGB", (256, 256), measures.SKY), []
    for name, job in photo_variants().items():
        found = predict(sky, device=job.device, paper=job.paper, page="none", fit="pixels")
        rows.append([name, found.graininess, measures.largest_contour(job)])
    table(["inkjet-photo, coated", "graininess of a sky", "largest contour, L*"], rows)
    return rows[0][1] > rows[1][1] > rows[2][1] and max(row[2] for row in rows) < 0.5


def first_and_later_seconds(device: str, threads: int) -> list[float]:
    """The medians of five runs, each from an empty cache."""
    command, times = [*RIP, "render", photograph(), "-d", device, "--format", "cups", "-o", "-"], []
    for _ in range(5):
        with tempfile.TemporaryDirectory() as folder:
            pages = [on_threads(threads, command, env={"RIP_CACHE": folder}) for _ in range(2)]
            times.append([page.seconds for page in pages])
    return np.median(times, axis=0).tolist()


def speed() -> bool:
    compile_package()
    rows = [[*case, *first_and_later_seconds(*case)] for case in product(DEVICES, (1, 2))]
    table(["A4 photograph", "threads", "first page, s", "later, s"], rows)

    photo = Image.open(photograph()).convert("RGB")
    pixels, ours = np.asarray(photo), separator(resolve_job(device=DEVICES[0]), "rgb", False)
    press = str(PUBLISHED / "ghostscript/default_cmyk.icc")
    theirs = ImageCms.buildTransform(ImageCms.createProfile("sRGB"), press, "RGB", "CMYK")
    seconds = fastest(
        {
            "rip": lambda: sum(ours(band).size for band in np.array_split(pixels, 64)),
            "Little CMS": lambda: ImageCms.applyTransform(photo, theirs),
        },
        repeats=3,
    )
    times = [[name, 1000 * value, value / seconds["rip"]] for name, value in seconds.items()]
    table(["RGB to CMYK, 8.7 megapixels", "ms", "/ rip"], times)
    return all(first < MOST_FIRST_SECONDS for _, threads, first, _ in rows if threads == 2)


def picture() -> bool:
    job = resolve_job(device="inkjet-photo", paper="coated")
    colours = {"C": "#0088cc", "M": "#d6006e", "Y": "#d9b600", "K": "#222222"}
    figure, panels = new_figure(1, 2, size_in=(9, 3.2))
    for panel, (name, end) in zip(panels, [("blue", measures.BLUE), ("black", 0)], strict=True):
        coverage = measures.separated(job, np.linspace(np.ones(3), end, 256))
        for ink, values in zip(job.device.inks, 100 * coverage.T, strict=True):
            style = "--" if ink.light_of else "-"
            panel.plot(values, style, color=colours[ink.light_of or ink.name], label=ink.name)
        panel.set(xticks=[0, 255], xticklabels=["white", name], ylabel="Coverage, %", ylim=(0, 50))
    panels[0].legend(ncols=2, frameon=False)
    save_figure(figure, IMAGES / "separation.png")
    return True


def main(names: list[str]) -> int:
    sections = {
        part.__name__: part
        for part in (accuracy, ramps, proofs, wide, dots, smoothness, speed, picture)
    }
    results = [sections[name]() for name in names or list(sections)[:-1]]
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
