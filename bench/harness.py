"""What the benchmarks share: a test photograph, timing, peak memory and tables."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
OUT = ROOT / "bench" / "out"
IMAGES = ROOT / "docs" / "images"
RIP = [sys.executable, "-m", "rip"]
A4_AT_300_PPI = (2480, 3508)
PHOTO_SUFFIXES = (".jpg", ".jpeg", ".png")

# A child's peak starts from that of the process that forked it, so a small one does the forking.
_MEASURE = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as file:
    print(time.perf_counter() - start, usage.ru_maxrss, file=file)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Run(NamedTuple):
    seconds: float
    peak_mb: float


def photograph(size: tuple[int, int] = A4_AT_300_PPI) -> Path:
    """A detailed 300 ppi colour JPEG: photographs tiled at their own size.

    They are those in the folder BENCH_PHOTOS if it is set, else the reference photographs, else
    our sample picture. An enlarged photograph would be too smooth, and so too quick to decode.
    """
    from PIL import Image

    from rip.source.sample import sample_picture

    folder = Path(os.environ.get("BENCH_PHOTOS") or ROOT.parent / "shared/samples/images/photos")
    sources = sorted(path for path in folder.glob("*") if path.suffix.lower() in PHOTO_SUFFIXES)
    path = OUT / f"tiled-{folder.name if sources else 'sample'}-{size[0]}x{size[1]}.jpg"
    if not path.exists():
        OUT.mkdir(exist_ok=True)
        tiles = [Image.open(source).convert("RGB") for source in sources] or [sample_picture()]
        page, turns = Image.new("RGB", size), cycle(tiles)
        for top in range(0, size[1], min(tile.height for tile in tiles)):
            left = 0
            while left < size[0]:
                page.paste(tile := next(turns), (left, top))
                left += tile.width
        page.save(path, quality=92, dpi=(300, 300))
    return path


def compile_package() -> None:
    """As an install does. A checkout may be told to keep no compiled modules."""
    compileall.compile_dir(ROOT / "rip", quiet=1)


@contextmanager
def cores(count: int) -> Iterator[None]:
    """Holds this thread, and all that it starts, to so many cores, where the system can."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def run(
    command: Sequence[object],
    *,
    stdout: Path | None = None,
    env: Mapping[str, str] | None = None,
) -> Run:
    """One whole process's wall time and peak resident memory. A failure is raised."""
    with tempfile.NamedTemporaryFile("r") as figures, Path(stdout or os.devnull).open("wb") as sink:
        done = subprocess.run(
            [sys.executable, "-S", "-c", _MEASURE, figures.name, *map(str, command)],
            stdout=sink,
            stderr=subprocess.PIPE,
            env={**os.environ, **(env or {})},
        )
        if done.returncode:
            raise RuntimeError(f"{command} failed: {done.stderr.decode(errors='replace')[-2000:]}")
        seconds, peak_kb = map(float, figures.read().split())
    return Run(seconds, peak_kb / 1000)


def on_threads(threads: int, command: Sequence[object], **settings: Any) -> Run:
    """Runs a job of ours on so many threads, and so many cores: it would decode on a spare one."""
    with cores(threads):
        return run([*command, "--threads", threads], **settings)


def fastest(contenders: Mapping[str, Callable[[], object]], repeats: int = 5) -> dict[str, float]:
    """Each contender's best time in seconds. They take turns, so that all meet the same load.

    A contender that returns a Run is timed by it. The first round also fills the caches.
    """
    best = dict.fromkeys(contenders, float("inf"))
    for _ in range(repeats):
        for name, contender in contenders.items():
            start = time.perf_counter()
            result = contender()
            seconds = result.seconds if isinstance(result, Run) else time.perf_counter() - start
            best[name] = min(best[name], seconds)
            del result
    return best


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Prints a Markdown table, with floats to three figures."""
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        cells = (f"{float(f'{c:.3g}'):g}" if isinstance(c, float) else str(c) for c in row)
        print(f"| {' | '.join(cells)} |")
