"""How nearly `--intent absolute` imitates the press that a PDF names."""

import io

import numpy as np
import pikepdf

from rip.base.arrays import SOLID
from rip.colorimetry.difference import delta_e
from rip.colorimetry.lightness import xyz_to_lab
from rip.layout.placement import place
from rip.layout.sheets import page_shape, page_sheet
from rip.prediction.colours import smooth_xyz
from rip.rendering.coverage import coverage_bands
from rip.source.pages import read_pages
from testkit.measures.separations import with_colour
from testkit.source_files import pdf


def with_output_intent(data, profile):
    with pikepdf.open(io.BytesIO(data)) as document:
        stream = document.make_stream(profile, N=4)
        intent = pikepdf.Dictionary(S=pikepdf.Name.GTS_PDFX, DestOutputProfile=stream)
        document.Root.OutputIntents = [intent]
        document.save(file := io.BytesIO())
    return file.getvalue()


def strip_of(fills, **entries):
    """A PDF with a square of 4 points for each operator that sets a colour."""
    content = " ".join(f"{fill} {4 * n} 0 4 4 re f" for n, fill in enumerate(fills))
    return pdf(content, size=(4 * len(fills), 4), **entries)


def strip_coverages(data, job, count):
    """(count, inks): what the job asks for each square. It must have no page and no margins."""
    (page,) = read_pages(io.BytesIO(data))
    (placement,) = place(page_shape(page, job), job, page.name)
    coverage = np.concatenate(list(coverage_bands(page_sheet(page, placement, job), job)), axis=1)
    columns = ((np.arange(count) + 0.5) * coverage.shape[2] / count).astype(int)
    return coverage[:, coverage.shape[1] // 2, columns].T / SOLID


def proof_errors(job, profile, chart):
    """CIEDE2000 from each patch of the press's chart to its proof, by the job's own model."""
    fills = [" ".join(f"{percent / 100:.4f}" for percent in row) + " k" for row in chart[:, :4]]
    data = with_output_intent(strip_of(fills), profile)
    coverages = strip_coverages(data, with_colour(job, intent="absolute"), len(chart))
    return delta_e(chart[:, 4:], xyz_to_lab(smooth_xyz(job, coverages)))
