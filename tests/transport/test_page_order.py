"""The stack of paper reads from its top, whichever way up the printer lays the sheets."""

import io

import numpy as np
import pikepdf
import pytest
from PIL import Image

import rip
from testkit.decoders.pcl import decode_pcl
from testkit.decoders.rasters import read_raster
from testkit.printers.fake_printer import described
from testkit.source_files import pdf

SMALL = {"urf_supported": ["W8", "RS50", "DM3"], "pwg_raster_document_type_supported": "sgray_8"}


def numbered(count):
    """Page n has n black tenths of its length, at its top."""
    rows = np.arange(10).repeat(7).reshape(10, 7)
    first, *rest = (Image.fromarray(rows >= n) for n in range(1, count + 1))
    first.save(file := io.BytesIO(), "tiff", save_all=True, append_images=rest)
    return file.getvalue()


def stack(printer, pages, **options):
    """The number of each page as it was sent, which is negative for one that is upside down."""
    rip.print_job(numbered(pages), printer=printer.uri, fit="cover", **options)
    found = []
    for page in read_raster(printer.jobs[-1].document):
        ink = page.dots[0, :, page.width // 2] < 128
        found.append(round(10.4 * ink.mean()) * (-1 if ink[-page.height // 15] else 1))
    return found


@pytest.mark.parametrize("language", ["urf", "pwg"])
def test_a_face_up_printer_gets_the_last_page_first(printer, language):
    printer.description = described(**SMALL, output_bin_default="face-up")
    assert stack(printer, 3, format=language, copies=2) == [3, 2, 1, 3, 2, 1]
    # It turns each sheet over before its second side, which therefore ends on top.
    assert stack(printer, 3, format=language, duplex="long-edge") == [0, -3, 2, -1]


@pytest.mark.parametrize(
    ("name", "tray", "order"),
    [
        ("face-down", None, [1, 2]),
        ("top", "name=top;stackingorder=unknown;pagedelivery=faceUp;", [2, 1]),
        ("face-up", "stackingorder=firstToLast;pagedelivery=faceUp;", [1, 2]),
    ],
)
def test_the_trays_own_description_goes_before_its_name(printer, name, tray, order):
    printer.description = described(
        **SMALL, output_bin_default=name, output_bin_supported=name, printer_output_tray=tray
    )
    assert stack(printer, 2) == order


def test_each_page_goes_on_the_loaded_sheet_of_its_size(printer, tmp_path):
    a6, photo = "iso_a6_105x148mm", "na_index-4x6_4x6in"
    printer.description = described(**SMALL, media_ready=[a6, photo], output_bin_default="face-up")
    with pikepdf.new() as mixed:
        for size in ((297.6, 419.5), (297.6, 419.5), (432, 288)):
            mixed.add_blank_page(page_size=size)
        mixed.save(tmp_path / "mixed.pdf")
    assert rip.print_job(tmp_path / "mixed.pdf", printer=printer.uri).finished
    sent = [(job.attributes["media"], read_raster(job.document)) for job in printer.jobs]
    widths = [(media, [page.width for page in pages]) for (media,), pages in sent]
    assert widths == [(photo, [200]), (a6, [207, 207])]
    rip.print_job(tmp_path / "mixed.pdf", printer=printer.uri, page="A6")
    assert len(read_raster(printer.jobs[2].document)) == 3


def test_a_language_whose_pages_do_not_stand_alone_is_reversed_too(printer):
    formats = ["application/vnd.hp-PCL"]
    printer.description = described(output_bin_default="face-up", document_format_supported=formats)
    rip.print_job(numbered(3), printer=printer.uri, device="pcl-mono", dpi=300)
    inked = [page.dots.sum() for page in decode_pcl(printer.jobs[-1].document)]
    assert len(inked) == 3 and inked[0] > inked[1] > inked[2]


# How a printer mirrors a back before it prints it, across and down: PWG 5102.4, table 9.
BACKS = {
    ("DM1", "normal"): {},
    ("DM2", "flipped"): {"long-edge": (1, -1), "short-edge": (-1, 1)},
    ("DM3", "rotated"): {"long-edge": (-1, -1)},
    ("DM4", "manual-tumble"): {"short-edge": (-1, -1)},
}


@pytest.mark.parametrize("stacking", ["face-down", "face-up"])
@pytest.mark.parametrize("duplex", [None, "long-edge"])
@pytest.mark.parametrize("language", ["urf", "pwg"])
@pytest.mark.parametrize("back", BACKS)
def test_a_booklet_reads_in_order_however_its_printer_turns_and_stacks(
    printer, back, language, duplex, stacking
):
    printer.description = described(
        **SMALL | {"urf_supported": ["W8", "RS150", back[0]]},
        pwg_raster_document_sheet_back=back[1],
        output_bin_default=stacking,
    )
    # Page n has a bar at its top left, 5 n points long.
    zine = pdf(*(f"20 260 {5 * n} 8 re f" for n in range(1, 8)), size=(209, 297))
    rip.print_job(zine, printer=printer.uri, booklet=True, format=language, duplex=duplex)
    (job,) = printer.jobs
    edge = job.attributes["sides"][0].removeprefix("two-sided-")
    across, down = BACKS[back].get(edge, (1, 1))
    sides = [page.dots[0] < 128 for page in read_raster(job.document)]
    sides[1::2] = [side[::down, ::across] for side in sides[1::2]]
    spreads = []
    for number, side in enumerate(sides[:: -1 if stacking == "face-up" else 1]):
        # The reader holds the sheet on its side, and turns it over about the fold.
        view = np.rot90(side, 1 if number % 2 and edge == "long-edge" else -1)
        spread = []
        for half in np.array_split(view, 2, axis=1):
            rows, columns = np.nonzero(half)
            assert not rows.size or (rows.max() < 100 and columns.min() < 60)
            spread.append(round(len(set(columns)) * 72 / 150 / 5))
        spreads.append(spread)
    assert spreads == [[0, 1], [2, 7], [6, 3], [4, 5]]
