import io
import multiprocessing
import shutil
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace
from PIL import Image

import rip
from rip.rendering import cluster
from testkit.source_files import noise, pdf, saved
from testkit.support import missing

SMALL = {"page": "1x1in", "margins": 1, "dpi": 200}


def rendered(source, **options):
    file = io.BytesIO()
    rip.render(source, file, **{"format": "pam"} | SMALL | options)
    return file.getvalue()


@pytest.fixture
def inputs(tmp_path):
    files = {
        "a.jpg": saved(noise(90, 120, 3), "JPEG"),
        "b.pdf": pdf(*(f"0.{n} g 9 9 99 {9 * n} re f" for n in range(1, 7))),
        "c.png": saved(noise(300, 300), "PNG"),
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    return [tmp_path / name for name in files]


def test_a_path_a_file_an_image_and_an_array_give_the_same_page(tmp_path):
    pixels = noise(20, 30, 3)
    path = tmp_path / "a.png"
    Image.fromarray(pixels).save(path)
    just_written = io.BytesIO()
    just_written.write(path.read_bytes())
    with path.open("rb") as file, Image.open(path) as image:
        sources = (path, str(path), file, just_written, image, pixels)
        assert len(set(map(rendered, sources))) == 1


@pytest.mark.parametrize("device", ["inkjet-mono", "inkjet-cmyk"])
@pytest.mark.parametrize("side", [20, 300])
def test_how_an_array_lies_in_memory_changes_nothing(device, side):
    pixels = noise(side, side + 9, 3, dtype=np.uint16)
    forms = [pixels, np.asfortranarray(pixels), pixels[::-1, :, ::-1].copy()[::-1, :, ::-1]]
    forms.append(pixels.astype(">u2"))
    for rotate in (0, 90):
        assert len({rendered(form, device=device, rotate=rotate) for form in forms}) == 1


def test_the_result_says_what_was_made(tmp_path):
    result = rip.render([noise(9, 9)] * 2, tmp_path / "out.png", paper="coated", **SMALL)
    assert result.paths == (tmp_path / "out-1.png", tmp_path / "out-2.png")
    assert result.pages == 2
    assert result.summary == (
        "2 pages of 200x200 dots (25.4x25.4 mm) at 200 dpi, inkjet-mono on coated, "
        "smooth screen, modelled tone (match)"
    )


@pytest.mark.parametrize("device", ["inkjet-mono", "inkjet-photo"])
@pytest.mark.slow
def test_a_batch_is_its_pages_one_after_another_on_any_number_of_threads(inputs, device):
    options = {"device": device, "dpi": 360}
    alone = b"".join(rendered(path, threads=1, **options) for path in inputs)
    assert {rendered(inputs, threads=threads, **options) for threads in (1, 2, 5)} == {alone}


def test_pages_are_rendered_side_by_side(monkeypatch):
    from rip.rendering import local

    both, finish = threading.Barrier(2, timeout=20), local.finish
    monkeypatch.setattr(local, "finish", lambda *arguments: (both.wait(), finish(*arguments))[1])
    assert rendered([noise(9, 9)] * 4, threads=2) == rendered(noise(9, 9)) * 4


def test_a_bad_source_among_several_raises_after_the_rest_are_written(inputs, tmp_path):
    with pytest.raises(rip.RipError, match=r"absent\.png") as caught:
        rip.render([inputs[0], "absent.png"], tmp_path / "out.pam", **SMALL)
    assert len(caught.value.failures) == 1
    assert caught.value.rendered.paths[0].read_bytes() == rendered(inputs[0])


def test_an_open_image_is_not_overwritten(inputs):
    with Image.open(inputs[2]) as image, pytest.raises(rip.RipError, match="also an input"):
        rip.render(image, inputs[2])


def test_processes_give_the_same_bytes(inputs):
    exif = Image.Exif()
    exif[274] = 6
    photo = Image.open(io.BytesIO(saved(noise(9, 20, 3), "JPEG", exif=exif)))
    sources = [*inputs, noise(9, 9), photo]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert rendered(sources, executor=executor, fit="actual") == rendered(sources, fit="actual")


def test_workers_need_none_of_the_clients_files(inputs, tmp_path):
    press = Path("/usr/share/color/icc/ghostscript/default_cmyk.icc")
    if not press.exists():
        missing("Ghostscript's CMYK profile")
    profile = shutil.copy(press, tmp_path)
    options = {
        "device": "inkjet-cmyk",
        "paper": replace(rip.load_paper("plain"), icc_profile=profile),
    }
    expected = rendered(inputs[0], **options)

    class Elsewhere(ThreadPoolExecutor):
        def submit(self, *arguments):
            inputs[0].unlink()
            Path(profile).unlink()
            return super().submit(*arguments)

    with Elsewhere() as executor:
        assert rendered(inputs[0], executor=executor, **options) == expected


def test_an_executor_that_takes_no_work_is_a_refusal():
    executor = ThreadPoolExecutor()
    executor.shutdown()
    with pytest.raises(rip.RipError, match="workers did not render it"):
        rendered(noise(9, 9), executor=executor)


@pytest.mark.slow
def test_dask_gives_the_same_bytes_though_a_worker_is_stopped_midway(inputs, tmp_path):
    distributed = pytest.importorskip("distributed")
    sources = inputs * 5
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=tmp_path,
            silence_logs="CRITICAL",
        ) as workers,
        cluster.dask_executor(workers.scheduler_address) as executor,
    ):
        lost = []

        class Interrupting(io.BytesIO):
            def write(self, data):
                if not lost:  # The first page is in, and the others are on the workers.
                    nanny = next(iter(workers.workers.values()))
                    lost.extend(workers.scheduler.workers[nanny.worker_address].processing)
                    lost.extend(workers.scheduler.workers[nanny.worker_address].has_what)
                    workers.sync(nanny.close, timeout=5)
                return super().write(data)

        file = Interrupting()
        rip.render(sources, file, format="pam", executor=executor, **SMALL)
    assert lost
    assert file.getvalue() == rendered(sources)


def test_a_scheduler_with_no_workers_is_refused(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 1)
    with (
        distributed.LocalCluster(
            n_workers=0,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as empty,
        pytest.raises(rip.RipError, match="no workers"),
        cluster.dask_executor(empty.scheduler_address),
    ):
        pass


def test_auto_levels_are_one_pair_for_the_whole_set():
    dark, light = (np.linspace(*ends, 100).astype(np.uint8)[None] for ends in ((40, 99), (99, 200)))
    by_hand = rendered([dark, light], black_point=40, white_point=200)
    assert rendered([dark, light], auto_levels=True) == by_hand != rendered([dark, light])
    assert rendered(dark, auto_levels=True, black_point=9) == rendered(
        dark, black_point=9, white_point=99
    )


def test_the_preview_beside_plates_replaces_only_an_earlier_preview(tmp_path):
    def plates():
        picture = np.full((8, 8, 3), 90, np.uint8)
        rip.render(picture, tmp_path / "zine.pdf", device="riso", format="plates", page="1x1in")
        return sorted(path.name for path in tmp_path.glob("*.png"))

    Image.new("L", (3, 3)).save(tmp_path / "zine-preview.png")
    assert plates() == plates() == ["zine-preview.earlier-1.png", "zine-preview.png"]
    assert Image.open(tmp_path / "zine-preview.earlier-1.png").size == (3, 3)
