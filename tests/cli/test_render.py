import json
import os
import pty
import resource
import signal
import struct
import subprocess
import sys
import termios
import time

import numpy as np
import pytest
from PIL import Image

from rip.source.pages import read_pages
from testkit.source_files import noise, pdf, png, saved
from testkit.support import refusal, rip, rip_process

SMALL = ("--page", "1x1in", "--dpi", 200)
PHOTO = saved(noise(200, 200, 3), "JPEG")
COMMAND = [sys.executable, "-m", "rip", "render"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.jpg").write_bytes(PHOTO)
    (tmp_path / "cut.jpg").write_bytes(PHOTO[:9000])
    (tmp_path / "old.pbm").write_bytes(b"earlier")
    return tmp_path


def assert_untouched(folder):
    assert sorted(path.name for path in folder.iterdir()) == ["a.jpg", "cut.jpg", "old.pbm"]
    assert (folder / "old.pbm").read_bytes() == b"earlier"


def limited(kind, amount):
    return lambda: resource.setrlimit(kind, (amount, amount))


def test_a_job_ends_with_one_line(monkeypatch):
    monkeypatch.setattr("rip.rendering.summary.is_compiled", lambda: True)
    assert rip("render", "a.jpg", "-o", "a.tif", "--page", "1x1in").stderr == (
        "a.tif: 1 page of 600x600 dots (25.4x25.4 mm) at 600 dpi, inkjet-mono on plain, "
        "smooth screen, modelled tone (match).\n"
    )


def test_the_slower_core_is_noted_unless_it_was_asked_for(monkeypatch):
    monkeypatch.setattr("rip.rendering.summary.is_compiled", lambda: False)
    monkeypatch.delenv("RIP_BACKEND", raising=False)
    assert "no C compiler" in rip("render", "a.jpg", "-o", "a.tif", *SMALL).stderr
    monkeypatch.setenv("RIP_BACKEND", "numba")
    assert "no C compiler" not in rip("render", "a.jpg", "-o", "a.tif", *SMALL).stderr


def test_standard_input_and_output_carry_the_same_page_as_files(folder):
    rip("render", "a.jpg", "-o", "a.pbm", *SMALL)
    piped = rip("render", "-", "-o", "-", "--format", "pbm", *SMALL, stdin=PHOTO)
    assert piped.stdout_bytes == (folder / "a.pbm").read_bytes()


def test_bilevel_art_comes_out_dot_for_dot_at_three_times_its_size():
    art = noise(21, 34) > 127
    Image.fromarray(art).save("art.tif", dpi=(200, 200))
    rip("render", "art.tif", "-o", "art.pbm", "--page", "none")
    assert np.array_equal(Image.open("art.pbm"), art.repeat(3, 0).repeat(3, 1))


def test_black_text_of_a_pdf_prints_in_black_ink_alone(folder):
    (folder / "a.pdf").write_bytes(pdf("", "BT /F 40 Tf 5 20 Td (Ink) Tj 0.5 g (s) Tj ET", ""))
    rip("render", "a.pdf", "-o", "a.pam", "--pages", 2, "-d", "inkjet-cmyk", "--page", "none")
    dots = np.frombuffer((folder / "a.pam").read_bytes().split(b"ENDHDR\n")[1], np.uint8)
    assert dots.reshape(600, 1200, 4).any(axis=(0, 1)).tolist() == [False, False, False, True]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["cut.jpg"], "cut.jpg: is damaged or cut off"),
        (["absent.jpg"], "absent.jpg: cannot be read"),
        (["a.jpg", "--pages", "2"], "a.jpg: has no page 2"),
        (["a.jpg", "--preview", "nowhere/p.png"], "nowhere/p.png"),
        (["a.jpg", "--report", "r.txt"], ".json or .html"),
        (["a.jpg", "--scheduler", "no-such-scheme://"], "no Dask scheduler"),
    ],
)
def test_a_refusal_is_one_line_and_loses_nothing(arguments, words, folder):
    assert words in refusal("render", *arguments, "-o", "old.pbm", *SMALL)
    assert_untouched(folder)


@pytest.mark.parametrize(
    "outputs",
    [["-o", "b.png"], ["-o", "x.pbm", "--preview", "b.png"], ["-o", "./", "--format", "png"]],
)
def test_no_output_replaces_an_input(outputs, folder):
    (folder / "b.png").write_bytes(PHOTO)
    assert "lost" in refusal("render", "b.png", *outputs, *SMALL)
    assert (folder / "b.png").read_bytes() == PHOTO


def test_no_output_replaces_the_file_behind_standard_input(folder):
    (folder / "b.png").write_bytes(PHOTO)
    with (folder / "b.png").open("rb") as file:
        assert rip_process("render", "-", "-o", "b.png", *SMALL, stdin=file).returncode == 1
    assert (folder / "b.png").read_bytes() == PHOTO


@pytest.mark.parametrize("options", [["--threads", 1], ["--threads", 2], ["--auto-levels"]])
def test_a_batch_goes_on_past_bad_files_and_lists_them(options, folder):
    inputs = ["cut.jpg", "a.jpg", "absent.jpg", "a.jpg"]
    said = rip("render", *inputs, "-o", "new.pbm", *SMALL, *options, status=1).stderr
    assert "cut.jpg: is damaged" in said and "absent.jpg: cannot be read" in said
    rip("render", "a.jpg", "-o", "one.pbm", *SMALL, *options)
    assert (folder / "new.pbm").read_bytes() == (folder / "one.pbm").read_bytes() * 2


def test_an_incomplete_batch_goes_beside_an_earlier_output(folder):
    said = rip("render", "a.jpg", "cut.jpg", "-o", "old.pbm", *SMALL, status=1).stderr
    assert (folder / "old.pbm").read_bytes() == b"earlier"
    assert "old.partial.pbm" in said and len(read_pages("old.partial.pbm")) == 1


def test_a_batch_of_only_bad_files_writes_nothing(folder):
    said = rip("render", "cut.jpg", "absent.jpg", "-o", "old.pbm", *SMALL, status=1).stderr
    assert len(said.splitlines()) == 2
    assert_untouched(folder)


def test_a_folder_gets_a_file_for_each_good_input(folder):
    (folder / "a.pdf").write_bytes(pdf("", ""))
    rip("render", "a.jpg", "cut.jpg", "a.pdf", "-o", "out/", *SMALL, status=1)
    made = {path.name: len(read_pages(path)) for path in (folder / "out").iterdir()}
    assert made == {"a.tif": 1, "a.2.tif": 2}


def test_a_preview_may_go_into_the_folder_that_the_job_makes(folder):
    rip("render", "a.jpg", "-o", "out/", "--preview", "out/look.png", *SMALL)
    assert sorted(path.name for path in (folder / "out").iterdir()) == ["a.tif", "look.png"]


def test_preview_and_report_leave_the_dots_as_they_are(folder):
    rip("render", "a.jpg", "-o", "a.pbm", *SMALL)
    extras = ["--preview", "p.png", "--report", "r.json"]
    assert "p.png" in rip("render", "a.jpg", "-o", "b.pbm", *SMALL, *extras).stderr
    assert (folder / "a.pbm").read_bytes() == (folder / "b.pbm").read_bytes()
    assert np.asarray(Image.open("p.png")).std() > 10
    assert "b.pbm" in json.dumps(json.loads((folder / "r.json").read_text()))


def test_a_cached_jpeg_job_imports_no_heavy_library():
    pytest.importorskip("rip._core")
    rip("render", "a.jpg", "-o", "a.pbm", *SMALL)
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1", "RIP_BACKEND": "native"}
    rip_process("render", "a.jpg", "-o", "a.pbm", *SMALL, env=environment)
    done = rip_process("render", "a.jpg", "-o", "a.pbm", *SMALL, env=environment)
    imported = {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}
    heavy = "numba scipy colour cv2 matplotlib tifffile imagecodecs tqdm pypdfium2 PIL.ImageCms"
    assert done.returncode == 0 and "numpy" in imported
    assert not imported & set(heavy.split())


def huge_jpeg():
    place = PHOTO.index(b"\xff\xc0") + 5
    return PHOTO[:place] + struct.pack(">HH", 65000, 65000) + PHOTO[place + 4 :]


def tiff(side, pages):
    tags = {256: side, 257: side, 258: 8, 262: 1, 273: 8, 279: 1}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
    following = [8 + (6 + len(entries)) * n for n in range(1, pages)] + [0]
    return b"II*\0\x08\0\0\0" + b"".join(
        b"\6\0" + entries + struct.pack("<I", n) for n in following
    )


TOO_MUCH = {
    "png": lambda: png(10**5, 10**5, 8, 2, [b""]),
    "jpeg": huge_jpeg,
    "tiff": lambda: tiff(10**6, 1),
    "gif": lambda: b"GIF89a\xff\xff\xff\xff" + saved(noise(2, 2), "GIF")[10:],
    "pbm": lambda: b"P4 1000000 1000000\n",
    "tiff pages": lambda: tiff(1, 10_001),
    "pbm pages": lambda: b"P4 1 1\n\0" * 10_001,
    "pdf pages": lambda: pdf(*[""] * 10_001),
    "pdf size": lambda: pdf("", size=(10**6, 10**6)),
}


@pytest.mark.parametrize("kind", TOO_MUCH)
def test_what_is_past_a_limit_is_refused_within_4_gb(kind, folder):
    arguments = ["render", "-", "-o", "old.pbm", "--page", "none"]
    cap = limited(resource.RLIMIT_AS, 4 << 30)
    done = rip_process(*arguments, input=TOO_MUCH[kind](), preexec_fn=cap)
    (line,) = done.stderr.decode().splitlines()
    assert done.returncode == 1 and line.startswith("standard input: ") and "limit" in line
    assert_untouched(folder)


@pytest.mark.parametrize("inputs", [["a.jpg"], ["a.jpg"] * 3])
def test_a_full_disk_loses_nothing(inputs, folder):
    cap = limited(resource.RLIMIT_FSIZE, 100_000)
    done = rip_process("render", *inputs, "-o", "old.pbm", "--dpi", 200, preexec_fn=cap)
    (line,) = done.stderr.decode().splitlines()
    assert done.returncode == 1 and line.startswith("old.pbm: cannot be written")
    assert_untouched(folder)


@pytest.mark.parametrize("inputs", [["a.jpg"], ["a.jpg"] * 3])
def test_a_closed_pipe_ends_the_job_with_one_line(inputs):
    command = [*COMMAND, *inputs, "-o", "-", "--format", "pbm", "--dpi", "200"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.read(10)
        process.stdout.close()
        (line,) = process.stderr.read().decode().splitlines()
    assert process.returncode == 1 and "closed" in line


@pytest.mark.parametrize("inputs", [["a.jpg"], ["a.jpg"] * 500], ids=["one", "many"])
def test_a_long_job_shows_progress_and_ctrl_c_loses_nothing(inputs, folder):
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    size = ["--page", "A4"] if inputs[1:] else ["--page", "44x1200in", "--fit", "cover"]
    with subprocess.Popen(
        [*COMMAND, *inputs, "-o", "old.pbm", *size],
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"%|" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        while b"Interrupted" not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    assert process.returncode == 130 and b"Traceback" not in shown
    assert_untouched(folder)


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGHUP])
def test_a_job_that_is_told_to_end_leaves_no_part_of_a_file(folder, ending):
    before = set(folder.iterdir())
    with subprocess.Popen(
        [*COMMAND, "a.jpg", "-o", "old.pbm", "--page", "44x1200in", "--fit", "cover"],
        preexec_fn=lambda: signal.signal(ending, signal.SIG_DFL),
    ) as process:
        while set(folder.iterdir()) == before and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(ending)
    assert process.returncode == 128 + ending
    assert_untouched(folder)


SWALLOWING = """
import signal, time
from rip.cli.signals import unwinding_on_signals

with unwinding_on_signals():
    try:
        signal.raise_signal(signal.SIGTERM)
    except BaseException:
        print("swallowed")
    for _ in range(2000):
        time.sleep(0.01)
"""


def test_a_request_to_end_is_repeated_if_some_code_swallows_it():
    done = subprocess.run([sys.executable, "-c", SWALLOWING], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (128 + signal.SIGTERM, "swallowed\n", "")
