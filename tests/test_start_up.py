import subprocess
import sys

import pytest

from rip.source.sample import sample_picture
from testkit.support import backends

HEAVY = {"numba", "scipy", "colour", "cv2", "matplotlib", "imagecodecs", "tifffile", "pypdfium2"}
RENDER = """
import sys
from rip.cli.main import main
main(sys.argv[1:], standalone_mode=False)
print(*sys.modules)
"""


@pytest.mark.parametrize(
    "options", ["-o page.tif", "-o page.pbm -d laser-mono", "-o page.ras -d inkjet-cmyk"]
)
def test_with_its_tables_cached_a_render_imports_no_heavy_library(options, tmp_path):
    if "native" not in backends():
        pytest.skip("without the C core, numba is the core")
    sample_picture(60, 45).save(tmp_path / "photo.jpg")
    command = [sys.executable, "-c", RENDER, "render", "photo.jpg", "--page", "2x2in"]
    for _ in range(2):
        modules = subprocess.check_output([*command, *options.split()], cwd=tmp_path, text=True)
    assert "rip.rendering.pipeline" in modules.split()
    assert not HEAVY & set(modules.split())
