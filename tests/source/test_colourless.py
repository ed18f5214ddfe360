import numpy as np
import pikepdf
import pytest

from rip.source.colourless import are_colourless
from rip.source.pages import settle

TEXT = b"BT /F1 11 Tf 20 100 Td (Total) Tj ET "


def document(path, *contents):
    with pikepdf.new() as pdf:
        font = pikepdf.Dictionary(Type=pikepdf.Name.Font, Subtype=pikepdf.Name.Type1)
        font.BaseFont = pikepdf.Name.Helvetica
        for content in contents:
            page = pdf.add_blank_page(page_size=(200, 200))
            page.Resources.Font = pikepdf.Dictionary(F1=font)
            page.Contents = pdf.make_stream(content)
        pdf.save(path)
    return settle(path)


@pytest.mark.parametrize("colour", [b"0 g", b".4 g", b".2 .2 .2 rg", b"0 0 0 1 k", b"0 0 0 .3 k"])
def test_black_and_grey_text_has_no_colour(colour, tmp_path):
    assert are_colourless([document(tmp_path / "a.pdf", colour + b" " + TEXT)])


@pytest.mark.parametrize(
    "mark",
    [
        b"1 0 0 RG 0.06 w 20 20 m 30 20 l S",
        b"0 0 .3 rg 20.2 20.2 .3 .3 re f",
        b"0 0 .05 0 k 20 20 50 50 re f",
    ],
)
def test_the_least_colour_counts_but_only_on_a_chosen_page(mark, tmp_path):
    source = document(tmp_path / "a.pdf", TEXT, TEXT + mark)
    assert not are_colourless([source])
    assert are_colourless([source], "1")


def test_a_picture_goes_by_how_it_is_stored():
    assert are_colourless([np.zeros((4, 4), np.uint8)])
    assert not are_colourless([np.zeros((4, 4), np.uint8), np.zeros((4, 4, 3), np.uint8)])
