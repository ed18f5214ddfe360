import io
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import rip
from rip.source.pages import read_pages
from rip.source.pictures import head_start
from rip.source.sample import sample_picture

WHOLE = (0, 0, 120, 90)


def jpeg(mode="RGB", **settings):
    data = io.BytesIO()
    sample_picture(*WHOLE[2:]).convert(mode).save(data, "JPEG", **settings)
    return data.getvalue()


@pytest.fixture
def photo(tmp_path, monkeypatch):
    monkeypatch.setattr(head_start, "_begun", [])
    return tmp_path / "photo.jpg"


def pixels(path):
    return read_pages(path)[0].decode()(WHOLE)[..., :3]


@pytest.mark.parametrize("settings", [{}, {"progressive": True}, {"subsampling": 0}])
def test_the_job_takes_the_pixels_that_were_begun(photo, settings):
    photo.write_bytes(jpeg(**settings))
    head_start.begin(photo)
    assert head_start._begun
    assert np.array_equal(pixels(photo), Image.open(photo))
    assert not head_start._begun


def test_a_file_that_has_changed_since_is_read_again(photo):
    photo.write_bytes(jpeg(quality=10))
    head_start.begin(photo)
    photo.write_bytes(jpeg(quality=95))
    assert np.array_equal(pixels(photo), Image.open(photo))


@pytest.mark.parametrize("data", [b"", b"no picture"])
def test_any_other_file_is_left_to_the_job(photo, data):
    photo.write_bytes(data)
    head_start.begin(photo)
    assert not head_start._begun


@pytest.mark.parametrize("progressive", [False, True])
def test_lost_pixels_are_refused_all_the_same(photo, progressive):
    photo.write_bytes(jpeg(progressive=progressive)[:-200] + b"\xff\xd9")
    head_start.begin(photo)
    assert head_start._begun
    with pytest.raises(rip.RipError, match=r"photo\.jpg: is damaged or cut off"):
        pixels(photo)


def test_the_command_begins_it_before_its_own_modules_are_imported(photo):
    photo.write_bytes(jpeg())
    script = (
        "import sys; from rip.cli import main; main._begin_decoding(sys.argv[1:]);"
        "from rip.source.pictures import head_start;"
        "print(len(head_start._begun), 'rip.job' in sys.modules)"
    )
    command = [sys.executable, "-c", script, "render", "-o", "page.pbm", photo]
    assert subprocess.check_output(command, text=True).split() == ["1", "False"]


def test_the_command_gives_the_bytes_of_the_function(photo):
    photo.write_bytes(jpeg())
    command = [sys.executable, "-m", "rip", "render", photo, "--page", "1x1in", "--format", "pbm"]
    rip.render(photo, page := io.BytesIO(), page="1x1in", format="pbm")
    assert subprocess.check_output([*command, "-o", "-"]) == page.getvalue()


def test_the_jpeg_that_is_all_of_a_pdf_is_begun_too(photo):
    sample_picture(*WHOLE[2:]).save(document := photo.with_suffix(".pdf"), resolution=150)
    head_start.begin(document)
    assert head_start._begun
    rip.render(document, io.BytesIO(), format="pbm", page="none")
    assert not head_start._begun
