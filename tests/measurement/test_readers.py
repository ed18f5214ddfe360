import json
import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rip.base.errors import RipError
from rip.base.limits import MAX_PATCHES
from rip.measurement.readers.hints import Hints
from rip.measurement.readings import (
    as_equal_steps,
    average_repeats,
    parse_measurements,
    read_measurements,
)
from testkit.support import shared

INKS = [0, 20, 40, 60, 100]
LIGHT = [95.5, 76.25, 58.0, 41.5, 20.75]
LUMINANCE = ((np.array(LIGHT) + 16) / 116) ** 3
CODES = [255, 204, 153, 102, 0]


def rows(form, *columns):
    return "".join(
        form.format(*row) + "\n" for row in zip(*(columns or (INKS, LIGHT)), strict=True)
    )


def cgats(fields, data, first="CGATS.17"):
    count = data.count("\n")
    return (
        f'{first}\nORIGINATOR "a test"\nBEGIN_DATA_FORMAT\n{fields}\nEND_DATA_FORMAT\n'
        f"NUMBER_OF_SETS {count}\nBEGIN_DATA\n{data}END_DATA\n"
    )


def cxf(objects):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<cc:CxF xmlns:cc="urn:cxf3">\n'
        f"<cc:Resources><cc:ObjectCollection>\n{objects}</cc:ObjectCollection></cc:Resources></cc:CxF>"
    )


def flat_spectra(name, scale):
    bands = range(380, 731, 10)
    fields = "CMYK_K " + " ".join(name.format(nm) for nm in bands)
    return cgats(fields, rows("{0}" + " {1:.5f}" * len(bands), INKS, scale * LUMINANCE))


def read(text, **hints):
    data = text.encode() if isinstance(text, str) else text
    return as_equal_steps(parse_measurements("w.csv", data, hints=Hints(**hints)))


def assert_is_the_wedge(found):
    assert found.ink_names == ("K",)
    assert found.inks[:, 0] == pytest.approx(INKS)
    assert found.lab[:, 0] == pytest.approx(LIGHT, abs=0.01)


PLAIN = "K,L\n" + rows("{},{}")
CGATS = cgats("SAMPLE_NAME GRAY_K LAB_L LAB_A LAB_B", rows('"A 1" {} {} 0.5 -1'))
TARGET = (
    '<cc:Object ObjectType="Target"><cc:ColorRGB><cc:R>{0}</cc:R><cc:G>{0}</cc:G><cc:B>{0}</cc:B>'
    "</cc:ColorRGB></cc:Object>"
)
MEASURED = (
    '<cc:Object ObjectType="M0_Measurement"><cc:ColorCIELab><cc:L>{}</cc:L><cc:A>0</cc:A>'
    "<cc:B>0</cc:B></cc:ColorCIELab></cc:Object>"
)
CXF = cxf(rows(TARGET, CODES) + rows(MEASURED, LIGHT))

FILES = {
    "plain": PLAIN,
    "columns swapped": "l*,k\n" + rows("{1},{0}"),
    "semicolons and decimal commas": "K;L\n" + rows("{};{}").replace(".", ","),
    "tabs and decimal commas": "K\tL\n" + rows("{}\t{}").replace(".", ","),
    "quoted decimal commas": '"K","L"\n' + rows('"{}","{}"').replace(".", ","),
    "Excel's separator line": "sep=;\nK;L\n" + rows("{};{}"),
    "percent signs": "Ink (%), Lightness L*\n" + rows("{} %, {}"),
    "title, padding and total": "Wedge 3, K ink,,\n,,\nK,L,,\n" + rows("{},{},,\n,,") + "Mean,58\n",
    "a table that starts at B3": ",,\n,,\n,K,L\n" + rows(",{},{}"),
    "a row of units": "K,L\n%,-\n" + rows("{},{}"),
    "a column of notes": "Patch,K,L,Note\n" + rows('A,{},{},"so, so"'),
    "a note of two lines": "K,L,Note\n" + rows('{},{},"smudged,\nread twice"'),
    "pandas' index": ",K,L\n" + rows("{},{},{}", range(5), INKS, LIGHT),
    "names of two lines": '"Ink\n(%)";"L*\n"\n' + rows("{};{}"),
    "a Markdown table": "| K | L |\n|---|--:|\n" + rows("| {} | {} |"),
    "QuadToneRIP": "# From a wedge\nGRAY\tLAB_L\tLAB_A\tLAB_B\n" + rows("{}\t{}\t0.3\t-1.2"),
    "QuadToneRIP's linearisation": "Step Dens Lab A B\n" + rows("{:.2f} 0.5 {} 0.3 -1.2"),
    "aligned with spaces": "  K %      L*\n" + rows("{:5} {:7}"),
    "fractions": "K,L\n" + rows("{},{}", np.divide(INKS, 100), LIGHT),
    "ink to 255": "K,L\n" + rows("{},{}", np.subtract(255, CODES), LIGHT),
    "grey codes": "gray,L\n" + rows("{},{}", CODES, LIGHT),
    "RGB": "R,G,B,L,a,b\n" + rows("{0},{0},{0},{1},0,0", CODES, LIGHT),
    "an ink column of another name": "Step,L\n" + rows("{},{}"),
    "reflectance": "K,Reflectance\n" + rows("{},{}", INKS, LUMINANCE),
    "reflectance in percent": "K,R%\n" + rows("{},{}", INKS, 100 * LUMINANCE),
    "luminance": "K,Y\n" + rows("{},{}", INKS, 100 * LUMINANCE),
    "density": "K,Density\n" + rows("{},{}", INKS, -np.log10(LUMINANCE)),
    "a densitometer's black": cgats("CMYK_K D_K", rows("{} {}", INKS, -np.log10(LUMINANCE))),
    "XYZ": "K,X,Y,Z\n" + rows("{0},{1},{1},{1}", INKS, 100 * LUMINANCE),
    "XYZ to 1": cgats("GRAY_K XYZ_X XYZ_Y XYZ_Z", rows("{0} {1} {1} {1}", INKS, LUMINANCE)),
    "CGATS": CGATS,
    "CGATS in lower case": CGATS.lower(),
    "CGATS through a spreadsheet": re.sub(r"(?<!A) |$", ";", CGATS, flags=re.M).replace(".", ","),
    "Argyll's RGB, which runs to 100": cgats(
        "RGB_R RGB_G RGB_B LAB_L", rows("{0} {0} {0} {1}", np.subtract(100, INKS), LIGHT), "CTI3"
    ),
    "Argyll's grey, which counts light": cgats(
        "GRAY_W LAB_L", rows("{} {}", np.subtract(100, INKS), LIGHT), "CTI3"
    ),
    "SPECTRAL_NM380": flat_spectra("SPECTRAL_NM{}", 1),
    "SPECTRAL_380": flat_spectra("SPECTRAL_{}", 100),
    "SPEC_380": flat_spectra("SPEC_{}", 100),
    "NM_380": flat_spectra("NM_{}", 1),
    "nm380": flat_spectra("nm{}", 100),
    "CxF3": CXF,
}


@pytest.mark.parametrize("text", FILES.values(), ids=FILES)
def test_every_form_of_one_wedge_reads_the_same(text):
    assert_is_the_wedge(read(text))


@pytest.mark.parametrize("end", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac-roman"])
def test_encodings_and_line_ends_change_nothing(encoding, end):
    for text in ("Größe 3\n" + PLAIN, CGATS.replace("a test", "Größe 3"), CXF):
        assert_is_the_wedge(read(text.replace("\n", end).encode(encoding)))


def test_munsell_values_give_the_luminances_of_their_polynomial():
    light = read("K,Munsell value\n0,7\n50,5\n100,3\n").lab[:, 0]
    assert 100 * ((light + 16) / 116) ** 3 == pytest.approx([41.98, 19.27, 6.39], abs=0.01)


def test_very_dark_readings_are_on_the_linear_part_of_lightness():
    assert read("K,D\n0,0.05\n50,1\n100,3\n").lab[-1, 0] == pytest.approx(0.9033, abs=1e-3)


def test_a_scale_or_direction_that_was_worked_out_is_said():
    assert "gray runs from 0 to 255, and 0 is the solid." in read(FILES["grey codes"]).notes
    assert read(PLAIN).notes == ()


def test_readings_alone_are_equal_steps_in_either_order():
    assert read("L\n" + rows("{}", LIGHT)).inks[:, 0].tolist() == [0, 25, 50, 75, 100]
    assert read("L\n" + rows("{}", LIGHT[::-1])).inks[:, 0].tolist() == [100, 75, 50, 25, 0]
    assert read("L\n95\n20\n70\n40\n").ink_names == ()


@pytest.mark.parametrize(
    ("text", "flag", "hints", "inks"),
    [
        ("K,L\n0,20\n40,60\n100,95\n", "--zero-is", {"zero_is": "solid"}, [100, 60, 0]),
        ("code,L\n0,20\n51,60\n85,90\n", "--ink-scale", {"ink_scale": "255"}, [100, 80, 66.667]),
        ("0,0.1\n40,0.7\n100,1.5\n", "--values", {"values": "density"}, [0, 40, 100]),
    ],
)
def test_a_file_with_two_meanings_names_the_flag_that_settles_it(text, flag, hints, inks):
    with pytest.raises(RipError, match=flag):
        read(text)
    assert read(text, **hints).inks[:, 0] == pytest.approx(inks, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (PLAIN.replace("58.0", "5O.2"), 'line 4: L* is "5O.2", which is not a number'),
        (PLAIN.replace("58.0", "nan"), 'line 4: L* is "nan"'),
        (PLAIN.replace("58.0", "#DIV/0!"), 'line 4: L* is "#DIV/0!"'),
        (PLAIN.replace("58.0", ""), "line 4: L* is empty"),
        (PLAIN.replace("58.0", "580"), "line 4: L* is 580, outside"),
        (PLAIN.replace("58.0", "58,2"), "line 4: has 3 values for 2 columns"),
        (PLAIN.replace("40,", "400,"), "line 4: K is 400, outside 0 to 100"),
        (PLAIN.replace("40,", "-40,"), "line 4: K is -40, outside"),
        (PLAIN.replace("40,58.0", "second sheet"), "line 4: is text among the patches"),
        (PLAIN.replace("58.0", "5\0"), "line 4: is not text"),
        ('K,L,Note\n0,95,"a\nb"\n50,x,\n', 'line 4: L* is "x"'),
        (CGATS.replace("58.0 ", ""), "line 10: has 4 values for 5 columns"),
        (CGATS.replace("SETS 5", "SETS 6"), "line 6: NUMBER_OF_SETS is 6, but 5 rows follow"),
        (CGATS.removesuffix("END_DATA\n"), "line 12: the file ends before END_DATA"),
        (CGATS.replace("SETS 5", "SETS 9999999"), "line 6: passes the limit of 250,000 patches"),
        (CXF[:400], "line 6: is not well-formed XML"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "line 1: has a DTD"),
        ("PK\x03\x04", "Save the sheet as CSV"),
        ("", "is empty"),
        ("K,L\n", "has no patches"),
    ],
    ids=lambda value: value[:40],
)
def test_a_malformed_file_is_refused_with_its_line(text, complaint):
    with pytest.raises(RipError, match=rf"^w\.csv.*{re.escape(complaint)}"):
        read(text)


def test_100_000_patches_are_read_and_more_than_the_limit_are_refused():
    block = rows("{},{}")
    inks, lab, counts = average_repeats(*_arrays(read("K,L\n" + block * 20_000)))
    assert (inks[:, 0].tolist(), counts.tolist()) == (INKS, [20_000] * 5)
    assert lab[:, 0] == pytest.approx(LIGHT)
    with pytest.raises(RipError, match=f"line {MAX_PATCHES + 2}: passes the limit"):
        read("K,L\n" + block * (MAX_PATCHES // 5 + 1))


def _arrays(found):
    return found.inks, found.lab


@given(
    patches=st.lists(st.tuples(st.integers(0, 100), st.integers(-9999, 9999)), max_size=20),
    separator=st.sampled_from([",", ";", "\t", " ", " | "]),
    decimal=st.sampled_from(".,"),
    quote=st.sampled_from(["", '"']),
    title=st.sampled_from(["", "Wedge of 3 May\n\n", "# L and K\n"]),
    case=st.sampled_from([str.lower, str.upper]),
)
def test_any_table_reads_back_as_written(patches, separator, decimal, quote, title, case):
    quote = '"' if decimal == separator else quote
    values = [(k, 95 - 0.7 * k, a / 100, 0) for k, a in [(0, 0), *patches, (100, 0)]]
    table = [list("KLab"), *([f"{v:.2f}".replace(".", decimal) for v in row] for row in values)]
    text = "\n".join(separator.join(quote + cell + quote for cell in row) for row in table)
    assert np.hstack(_arrays(read(title + case(text)))) == pytest.approx(np.array(values))


SCRAPS = ["", "\n", '"', ",", ";", " ", "-", "1e999", "1e300", "0", "#", "<", "END_DATA", "L", "%"]


@settings(max_examples=250)
@given(
    text=st.sampled_from(list(FILES.values())),
    edits=st.lists(
        st.tuples(
            st.floats(0, 1), st.integers(0, 9), st.sampled_from(SCRAPS) | st.text(max_size=3)
        ),
        min_size=1,
        max_size=3,
    ),
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_damaged_file_gives_sane_numbers_or_a_refusal(text, edits):
    for place, length, scrap in edits:
        start = int(place * len(text))
        text = text[:start] + scrap + text[start + length :]
    with suppress(RipError):
        found = read(text)
        assert ((found.inks >= 0) & (found.inks <= 100)).all()
        assert (np.abs(found.readings()) <= 160).all()
        assert len(found.inks) == len(found.lab) == len(found.places)


def test_real_wedges_read_as_their_notes_say():
    folder = shared("samples/wedges")
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        found = read_measurements(folder / name)
        inks, lab, _ = average_repeats(*_arrays(found))
        assert (len(found.inks), len(inks)) == (expected["patches"], expected["levels"])
        for percent, key in ((0, "paper"), (expected["mid_ink_percent"], "mid"), (100, "solid")):
            (level,) = np.flatnonzero(np.abs(inks[:, 0] - percent) < 0.001)
            assert lab[level, 0] == pytest.approx(expected[f"{key}_L"], abs=0.002), name


def test_fogras_spectra_give_the_lab_that_fogra_publishes():
    published = read_measurements(shared("samples/charts/fogra51-lab.txt"))
    spectral = read_measurements(shared("samples/charts/fogra51-spectral.txt"))
    assert spectral.ink_names == tuple("CMYK")
    assert np.array_equal(spectral.inks, published.inks)
    assert np.abs(spectral.lab - published.lab).max() < 0.15
