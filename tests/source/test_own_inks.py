"""Each object of a page is converted by its own kind, and proofs imitate the file's press."""

import numpy as np
import pytest
from msgspec.structs import replace

from rip.api.jobs import resolve_job
from rip.colorimetry.difference import delta_e
from rip.colorimetry.lightness import xyz_to_lab
from rip.prediction.colours import smooth_xyz
from rip.separation.process.icc_export import export_icc
from testkit.measures.proofs import proof_errors, strip_coverages, strip_of, with_output_intent
from testkit.measures.separations import separated
from testkit.support import tool
from testkit.trials.published_charts import charted_job

pytestmark = pytest.mark.usefixtures("ghostscript")

CMYK = [".5 .4 .4 0 k", "0 1 1 0 k", ".1 .2 .3 .4 k", "0 0 0 .5 k"]


@pytest.fixture
def ghostscript():
    tool("gs")


def asked(fills, resources="", profile=None, **options):
    data = strip_of(fills, resources=resources)
    job = resolve_job(page="none", fit="actual", **options)
    return strip_coverages(with_output_intent(data, profile) if profile else data, job, len(fills))


def spots(**alternates):
    spaces = (
        f"/{name}[/Separation/{name}{space}<</FunctionType 2/N 1/Domain[0 1]{ends}>>]"
        for name, (space, ends) in alternates.items()
    )
    return f"/ColorSpace<<{''.join(spaces)}>>"


def cmyk_spots(*names):
    return spots(**dict.fromkeys(names, ("/DeviceCMYK", "/C0[0 0 0 0]/C1[.2 0 0 0]")))


@pytest.fixture(scope="module")
def presses(tmp_path_factory):
    """For two published charts: a job that prints as that press, other patches, and a profile."""
    found = {}
    for name in ("TR002", "FOGRA39L"):
        job, rest = charted_job(f"{name}.ti3")
        export_icc(job, path := tmp_path_factory.mktemp("press") / "press.icc")
        job = replace(job, layout=resolve_job(page="none", fit="actual").layout)
        found[name] = job, rest, path.read_bytes()
    return found


@pytest.mark.parametrize("tone", ["match", "none"])
def test_an_rgb_object_leaves_the_cmyk_beside_it_as_it_is(tone):
    alone = asked(CMYK, device="laser-cmyk", tone=tone)
    assert alone[1].tolist() == [0, 1, 1, 0]
    assert (asked([*CMYK, "1 0 0 rg"], device="laser-cmyk", tone=tone)[:-1] == alone).all()


def test_rgb_beside_cmyk_prints_as_it_does_alone_and_its_greys_in_black():
    codes = np.random.default_rng(0).random((40, 3)).round(2)
    fills = [" ".join(map(str, colour)) + " rg" for colour in codes]
    found = asked([*fills, "0 0 0 rg", ".5 .5 .5 rg", CMYK[1]], device="laser-cmyk")
    job = resolve_job(device="laser-cmyk")
    beside, alone = (xyz_to_lab(smooth_xyz(job, c)) for c in (found[:40], separated(job, codes)))
    assert delta_e(beside, alone).mean() < 0.7
    assert found[40].tolist() == [0, 0, 0, 1]
    assert found[41].nonzero()[0].tolist() == [3]


def test_black_type_stays_on_one_plate_beside_a_spot_colour():
    fills, inks = ["0 0 0 1 k", "/Blue cs 1 scn"], "fluorescent-pink,blue"
    assert asked(fills, cmyk_spots("Blue"), device="riso", inks=inks).tolist() == [[0, 1], [0, 1]]


@pytest.mark.parametrize("underbase", ["solid", "tonal"])
def test_a_white_spot_adds_to_the_underbase(underbase):
    fills = ["/White cs 1 scn", "/White cs .5 scn", "0 1 1 0 k", "/Red cs 1 scn"]
    options = {"inks": "white:underbase,red,yellow,highlight-white", "underbase": underbase}
    solid, tint, process, red = asked(
        fills, cmyk_spots("White", "Red"), device="riso", paper="black", **options
    )
    assert solid.tolist() == [1, 0, 0, 0]
    assert 0.1 < tint[0] < 0.6 and not tint[1:].any()
    assert process[:2].min() > 0.4
    assert red.tolist() == [1, 1, 0, 0]


def test_a_white_spot_reaches_an_ink_named_w():
    found = asked(["/White cs 1 scn"], cmyk_spots("White"), device="transfer-film", tone="none")
    assert found.tolist() == [[0, 0, 0, 0, 1]]


@pytest.mark.slow
def test_a_lab_spot_colour_goes_through_the_output_intent(presses):
    lab = "[/Lab<</WhitePoint[.9642 1 .8249]/Range[-128 127 -128 127]>>]"
    resources = spots(Clay=(lab, "/C0[100 0 0]/C1[65 20 15]"))
    for job, _, profile in presses.values():
        options = {"device": "inkjet-cmyk", "tone": "none"}
        (inks,) = asked(["/Clay cs 1 scn"], resources, profile, **options)
        paper, printed = smooth_xyz(job, np.stack([0 * inks, inks]))
        assert delta_e(xyz_to_lab(printed, paper), np.array([65.0, 20, 15])) < 1.5


@pytest.mark.slow
@pytest.mark.parametrize("press", ["TR002", "FOGRA39L"])
def test_a_proof_has_the_measured_colours_of_the_files_press(presses, press):
    _, chart, profile = presses[press]
    chart = chart[chart[:, :4].sum(axis=1) < 240][::4]
    assert proof_errors(presses["FOGRA39L"][0], profile, chart).mean() < 1.5
