"""The HTML report, as headless Chromium lays it out."""

import html
import json
import re
import subprocess

import pytest
from msgspec import to_builtins
from msgspec.structs import replace
from PIL import Image
from tomlkit import dumps

from rip import load_paper
from testkit.support import rip, tool

PICTURE = "<img src=x> & 'a'.png"
PAPER = '<b>"$x^{$</b>'
DESCRIPTION = "<script>document.title = 1</script>{{ 7 * 7 }}"

# The report allows no script, so a page that frames it does the looking.
INSPECTOR = """<iframe src="report.html" width="420" height="800"></iframe><pre id="seen"></pre>
<script>onload = () => {
  const page = frames[0].document;
  seen.textContent = JSON.stringify({
    text: page.body.innerText,
    images: [...page.images].map(image => [image.src.slice(0, 11), image.naturalWidth]),
    foreign: page.querySelectorAll("script, b, link, a, iframe").length,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  });
};</script>"""


def inspected(folder):
    (folder / "inspector.html").write_text(INSPECTOR)
    flags = [
        "--headless",
        "--no-sandbox",  # CI may run as root.
        "--disable-gpu",
        "--disable-dev-shm-usage",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--allow-file-access-from-files",
        f"--user-data-dir={folder / 'browser'}",
    ]
    command = [tool("chromium"), *flags, "--dump-dom", (folder / "inspector.html").as_uri()]
    page = subprocess.run(command, capture_output=True, text=True, check=True, timeout=180).stdout
    return json.loads(html.unescape(re.search('<pre id="seen">(.*?)</pre>', page, re.DOTALL)[1]))


@pytest.fixture
def picture(tmp_path):
    Image.radial_gradient("L").save(tmp_path / PICTURE)
    return tmp_path / PICTURE


@pytest.mark.slow
def test_the_report_stands_alone_fits_a_phone_and_keeps_names_as_text(picture, tmp_path):
    paper = replace(load_paper("plain"), name=PAPER, description=DESCRIPTION)
    (tmp_path / "paper.toml").write_text(dumps(to_builtins(paper)))
    job = ("--page", "20x20mm", "-p", tmp_path / "paper.toml", "-p", "transparency")
    printed = rip("predict", picture, *job, "--json", "--report", tmp_path / "report.html").stdout
    seen = inspected(tmp_path)
    assert len(seen["images"]) == 11  # The tone plot, and two pictures and three plots a paper.
    assert all(start == "data:image/" and width > 200 for start, width in seen["images"])
    assert (seen["foreign"], seen["overflow"]) == (0, 0)
    figures = [f"{each['reflectance']:.4f}" for each in json.loads(printed)["papers"]]
    for text in (PICTURE, PAPER, DESCRIPTION, *figures):
        assert text in seen["text"]


def test_a_renders_report_names_its_output_as_text(picture, tmp_path):
    output, report = tmp_path / "<i>.pbm", tmp_path / "job.html"
    rip("render", picture, "--page", "20x20mm", "-o", output, "--report", report)
    page = report.read_text()
    assert "&lt;i&gt;.pbm" in page
    assert "<i>" not in page
    assert page.count('src="data:image/') == 6
