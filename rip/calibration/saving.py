"""Adding calibrations to a paper profile and taking them back, with nothing lost."""

import os
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from msgspec.structs import replace

from rip.base.errors import RipError
from rip.base.files import PathLike
from rip.base.naming import make_folder
from rip.profile.calibration import Calibration
from rip.profile.chart import Chart
from rip.profile.paper import Paper, Undone
from rip.profile.store import find_profile, list_profiles, load_paper, update_paper, user_path


def destination(name: str | None, output: PathLike | None) -> Path | None:
    """The file to save in. Whatever would stop the saving is refused now, before any fitting."""
    if output is None and name is not None:
        path = user_path("paper", name)
        make_folder(path.parent)
        return path
    if output is None:
        return None
    path = Path(output)
    if path.suffix.lower() != ".toml":
        raise RipError(f"{path}: is no name for a paper profile. End it in .toml, or use --name.")
    if os.path.isdir(path) or not os.path.isdir(path.parent):  # noqa: PTH112 - Long names raise.
        raise RipError(f"{path}: is no file in an existing folder. Name another.")
    return path


def plot_beside(profile: Path) -> Path | None:
    """Where a profile's plot goes by default. None if a file that is no plot has that name."""
    path = profile.with_suffix(".calibration.png")
    try:
        with path.open("rb") as file:
            return path if b"Matplotlib" in file.read(200) else None
    except FileNotFoundError:
        return path
    except OSError:
        return None


def paper_to_extend(path: Path | None, name: str | None) -> Paper | None:
    """The profile that is already there, or else the shipped one that `name` will hide."""
    if path and os.path.isfile(path) and path.stat().st_size:  # noqa: PTH113
        return load_paper(path)
    if any(entry.name == name for entry in list_profiles("paper")):
        return load_paper(find_profile("paper", name or ""))
    return None


def now() -> str:
    """The time as a measurement records it, which sorts as text."""
    return datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def extended(
    base: Paper,
    calibrations: Sequence[Calibration],
    charts: Sequence[Chart],
    path: Path | None,
    name: str | None,
) -> Paper:
    """Add to the paper at `path`, which starts as a copy of `base`. With no path, save nothing."""
    created = now()

    def change(earlier: Paper | None) -> Paper:
        paper = earlier or replace(
            base,
            name=name or (path.stem[:200] if path else base.name),
            description=base.description if base.calibrations else f"Calibrated from {base.name}",
        )
        return replace(
            paper,
            calibrations=(
                *paper.calibrations,
                *(replace(c, created=created) for c in calibrations),
            ),
            charts=(*paper.charts, *(replace(chart, created=created) for chart in charts)),
        )

    return update_paper(path, change) if path else change(None)


def undo(path: Path) -> str:
    """Set aside what the last run of `rip calibrate` added to a paper, and say what that was."""

    def change(paper: Paper | None) -> Paper:
        assert paper
        run = _last_run(paper)
        return replace(
            paper,
            calibrations=paper.calibrations[: len(paper.calibrations) - len(run.calibrations)],
            charts=paper.charts[: len(paper.charts) - len(run.charts)],
            undone=(*paper.undone, run),
        )

    if _last_run(load_paper(path)) == Undone():
        raise RipError(f"{path}: has no calibration to undo. Check the paper's name.")
    run = update_paper(path, change).undone[-1]
    return f"{path}: {_described(run)} is no longer used. --redo brings it back."


def redo(path: Path) -> str:
    """Bring back what was last undone, as the paper's newest calibration."""

    def change(paper: Paper | None) -> Paper:
        if not paper or not paper.undone:
            raise RipError(f"{path}: has no calibration that was undone. Check the paper's name.")
        return replace(
            paper,
            calibrations=(*paper.calibrations, *paper.undone[-1].calibrations),
            charts=(*paper.charts, *paper.undone[-1].charts),
            undone=paper.undone[:-1],
        )

    run = load_paper(path).undone[-1:]
    update_paper(path, change)
    return f"{path}: {_described(run[0])} is in use again."


def _last_run(paper: Paper) -> Undone:
    """The records of one run share their source and time, and each is of another ink."""
    chart = paper.charts[-1] if paper.charts else None
    if not paper.calibrations or (chart and chart.created > paper.calibrations[-1].created):
        return Undone(charts=paper.charts[-1:])
    last, records = paper.calibrations[-1], list[Calibration]()
    for record in reversed(paper.calibrations):
        # Earlier releases stamped each ink as it was fitted, in whole seconds.
        same_time = record.created == last.created or "." not in record.created + last.created
        same_run = same_time and (record.source, record.device) == (last.source, last.device)
        if not same_run or record.ink in (each.ink for each in records):
            break
        records.insert(0, record)
    with_chart = chart is not None and chart.created == last.created
    return Undone(calibrations=tuple(records), charts=paper.charts[-1:] if with_chart else ())


def _described(run: Undone) -> str:
    if not run.calibrations:
        return f"the chart of {len(run.charts[0].patches)} patches"
    first, inks = run.calibrations[0], ", ".join(record.ink for record in run.calibrations)
    return f"the calibration of {inks} from {first.source or 'its readings'} ({first.created[:10]})"
