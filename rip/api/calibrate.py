"""`rip.calibrate`: a measured target to a paper profile, and undoing that."""

import dataclasses
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Unpack

from msgspec import Struct
from msgspec.structs import replace

from rip.api.jobs import resolve_job
from rip.api.keywords import spelled_out
from rip.api.measure import ReadingOptions, measurement_files, reading_hints
from rip.base.earlier_files import taking_name
from rip.base.errors import RipError
from rip.base.files import PathLike
from rip.base.naming import check_extra
from rip.calibration import saving
from rip.calibration.doubts.fits import check_fit
from rip.calibration.doubts.slips import in_order
from rip.calibration.findings import assumptions, findings
from rip.calibration.printed import Printed, read_printed
from rip.calibration.ramps import Ramp, before_and_after
from rip.calibration.records import charted_records, fit_inks, fit_overprints
from rip.job.option import refuse_unknown, those_of
from rip.job.resolve import SheetOptions
from rip.measurement.readings import Outline
from rip.profile.paper import Paper
from rip.profile.store import find_profile, load_paper
from rip.rendering.summary import screen_words


class CalibrateOptions(ReadingOptions, SheetOptions, total=False):
    """How the readings are understood, and how their target was printed."""


class Report(Struct, frozen=True, kw_only=True):
    """What a calibration found."""

    paper: Paper
    path: Path | None
    """Where the paper was saved."""
    summary: str
    findings: tuple[str, ...]
    """Sentences: how the file was understood, what was left out, and what was fitted."""
    assumed: tuple[str, ...]
    """What the table rests on that was not measured. Each completes "It assumes that"."""
    outlines: tuple[Outline, ...]
    """Where each patch was found, if the target was scanned."""
    ramps: tuple[Ramp, ...]
    """For each ink, the tone that it prints before and after."""


@spelled_out
def calibrate(
    measurement: PathLike | Sequence[PathLike],
    *,
    target: PathLike | None = None,
    name: str | None = None,
    output: PathLike | None = None,
    plot: PathLike | None = None,
    like: PathLike | Paper | None = None,
    negative: bool = False,
    reorder: bool = False,
    force: bool = False,
    **options: Unpack[CalibrateOptions],
) -> Paper:
    """Fit a measured or scanned target, and return the paper with its new calibration.

    The paper can be given as `paper` to `render` and `predict`. Each of its `calibrations` lists
    what it `assumed`. Readings that no printer gives, and any other bad input, raise RipError.

    Parameters
    ----------
    measurement
        A file of readings, a scan or a photograph, or a list of a target's pages or repeats.
    target
        The layout that `rip.target` wrote. By default, the one beside the file, with its name.
    name
        Save the paper under this name among your profiles, beside any calibrations that it has.
    output
        Save it in this file. With neither `name` nor `output`, nothing is saved.
    plot
        A PNG, SVG or PDF file that gets a picture of before and after.
    like
        For a small chart: a similar paper, whose colours fill in between the patches. By default,
        the one that the chart was made with.
    negative
        The readings are of a print that was made from the target as a negative.
    reorder
        Take readings that are out of order in the order that explains them, if that is clear.
    force
        Accept readings that are in doubt. The doubt is stored with what was assumed.
    """
    return calibration_report(
        measurement,
        target=target,
        name=name,
        output=output,
        plot=plot,
        like=like,
        negative=negative,
        reorder=reorder,
        force=force,
        **options,
    ).paper


def calibration_report(
    measurement: PathLike | Sequence[PathLike],
    *,
    target: PathLike | None = None,
    name: str | None = None,
    output: PathLike | None = None,
    plot: PathLike | None = None,
    plot_is_named: bool = True,
    like: PathLike | Paper | None = None,
    negative: bool = False,
    reorder: bool = False,
    force: bool = False,
    **options: Unpack[CalibrateOptions],
) -> Report:
    """The same as `calibrate`, but returns the findings with the paper.

    If the user did not name the plot, it takes the place of no file but an earlier plot of ours.
    """
    refuse_unknown(CalibrateOptions, options)
    files, path = measurement_files(measurement), saving.destination(name, output)
    sheet = those_of(SheetOptions, options)
    sheet["paper"] = options.get("paper") or saving.paper_to_extend(path, name) or like
    if plot:
        check_extra(plot, (".png", ".svg", ".pdf"), files)
    hints = reading_hints({**options, "negative": negative})
    printed = read_printed(files, target, hints, sheet, resolve_job)
    similar = _similar_paper(printed, like)
    overruled: list[str] = []
    with _unless_forced(force, overruled):
        printed.found.refuse_doubts()
        printed = in_order(printed, reorder=reorder)

    chart = fit_overprints(printed, similar) if printed.has_overprints else None
    inks, notes = ([], []) if similar else fit_inks(printed)
    if chart and similar and not chart.like:
        notes.append(f"{similar.name} adds nothing to these readings, so they are fitted alone.")
    with _unless_forced(force, overruled):
        for result in inks:
            check_fit(printed, result)
    if overruled:
        found = printed.found.assuming("the readings are right, though they were in doubt")
        printed = dataclasses.replace(printed, found=found)
        notes += [f"Forced despite this: {doubt}" for doubt in overruled]
    chart = chart and replace(chart, assumed=printed.found.assumed)
    records = [replace(each.record, assumed=assumptions(printed, each)) for each in inks]
    records += charted_records(printed, chart) if chart and similar else []
    base = printed.job.whole_paper or printed.job.paper
    if path and base.name != name:
        base = _as_new_paper(base, printed)
    paper = saving.extended(base, records, [chart] if chart else [], path, name)
    ramps = tuple(before_and_after(printed, result) for result in inks)
    if plot and inks:
        from rip.base.plots import save_figure
        from rip.calibration.plot import plot_ramps

        with taking_name(Path(plot), notes, named=plot_is_named):
            save_figure(plot_ramps(ramps, f"{paper.name}: {_settings(printed)}"), plot)
    assumed = [*printed.found.assumed, *(line for record in records for line in record.assumed)]
    return Report(
        paper=paper,
        path=path,
        summary=f"measured {'negative' if printed.negative else 'tone'} for {_settings(printed)}",
        findings=(
            *printed.job.notes,
            *printed.found.notes,
            *notes,
            *findings(printed, inks, chart),
        ),
        assumed=tuple(dict.fromkeys(assumed)),
        outlines=printed.found.outlines,
        ramps=ramps,
    )


def _as_new_paper(base: Paper, printed: Printed) -> Paper:
    """What a new paper takes from the one that its sheet was made for: not that one's colours."""
    if printed.found.aims is not None:  # A check target corrects the paper that it was made for.
        return base
    if printed.has_overprints:
        return replace(base, calibrations=(), charts=(), undone=(), icc_profile=None)
    # A wedge of several inks gives the tables that lie under a maker's profile.
    icc_profile = base.icc_profile if len(printed.job.device.inks) > 1 else None
    return replace(base, charts=(), undone=(), icc_profile=icc_profile)


def _similar_paper(printed: Printed, like: PathLike | Paper | None) -> Paper | None:
    if like and not printed.has_overprints:
        raise RipError("--like: is for a chart of colours. For a wedge, name the paper with -p.")
    like = like or (printed.layout.like if printed.layout else None)
    return load_paper(like) if like else None


@contextmanager
def _unless_forced(force: bool, overruled: list[str]) -> Iterator[None]:
    """Lets a refusal through, or notes it if the user insists."""
    try:
        yield
    except RipError as error:
        if not force:
            raise
        overruled.append(str(error))


def _settings(printed: Printed) -> str:
    job = printed.job
    return f"{job.device.name} at {job.dpi[0]}x{job.dpi[1]} dpi, {screen_words(job)}"


def undo_calibration(paper: PathLike, *, redo: bool = False) -> str:
    """Take back a paper's last calibration, and return a sentence that says which it was.

    Nothing is lost: it stays in the paper's file, where no job uses it.

    Parameters
    ----------
    paper
        The name or path of a paper profile.
    redo
        Bring back the calibration that was last undone.
    """
    path = find_profile("paper", paper)
    return saving.redo(path) if redo else saving.undo(path)
