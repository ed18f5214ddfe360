"""The user's loop on the simulated printer: print a target, read it, and judge a printed ramp."""

import csv
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

import rip as api
from testkit.presses.simulated_printer import Printer, scan
from testkit.support import rip

SMALL_DOTS = Printer(diameter_um=58)
LARGE_DOTS = Printer(diameter_um=130)
POSTCARD = ("--page", "75x95mm", "--margins", "1mm")
RAMP_CODES = (*range(0, 240, 8), *range(240, 256, 3))
_RAMP_PATCH = 176  # Dots.


@dataclass(frozen=True)
class Sheet:
    """A one-page target of one ink, and the files beside it."""

    path: Path

    @property
    def layout_path(self):
        return self.path.with_suffix(".json")

    @property
    def layout(self):
        return json.loads(self.layout_path.read_text())

    @property
    def dots(self):
        return read_dots(self.path)

    def measured(self, printer, seed=0, patterns=False):
        """The form, filled in with a meter's readings."""
        form = self.path.with_suffix(".csv")
        read = self.layout["patches"] + self.layout.get("patterns", []) * patterns
        boxes = [patch["box"] for patch in read]
        header, *rows = csv.reader(form.read_text().splitlines())
        rows = rows[: len(read)]
        for row, light in zip(rows, printer.measure(self.dots, boxes, seed), strict=True):
            row[header.index("L")] = f"{light:.2f}"
        form.write_text("".join(",".join(row) + "\n" for row in [header, *rows]))
        return form

    def scanned(self, printer, seed=0):
        """A JPEG of the print, upside down and crooked."""
        path = self.path.with_suffix(".jpg")
        scan(printer.reflectance(self.dots), printer.dpi, degrees=183.5, seed=seed).save(path)
        return path


def read_dots(path):
    with Image.open(path) as page:
        return ~np.asarray(page.convert("1"))


def print_target(kind, path, *options):
    rip("target", kind, "-o", path, *options)
    return Sheet(Path(path))


def ramp_errors(printer, folder, codes=RAMP_CODES, **job):
    """How far each grey prints from a straight line between solid and paper, in L*."""
    codes, path = np.array(codes, np.uint8), Path(folder, "ramp.pbm")
    picture = np.kron(codes[:, None], np.ones((_RAMP_PATCH, _RAMP_PATCH), np.uint8))
    api.render(picture, path, page="none", fit="pixels", **{"tone": "linear"} | job)
    light = [printer.tone(patch[16:]) for patch in np.split(read_dots(path), len(codes))]
    return light - np.interp(codes, [0, 255], [light[0], light[-1]])


def worst_error(printer, folder, **job):
    return float(np.abs(ramp_errors(printer, folder, **job)).max())
