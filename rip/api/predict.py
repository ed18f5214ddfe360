"""`rip.predict`: how a page will come out, without a sheet of paper."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Unpack

from rip.api.jobs import decide, resolve_job
from rip.api.keywords import spelled_out
from rip.api.sources import Sources, input_paths, source_list
from rip.base.arrays import Floats
from rip.base.errors import RipError, printable
from rip.base.files import PathLike, write_text
from rip.base.naming import check_extra
from rip.base.units import Length
from rip.colorimetry.lightness import xyz_to_lab
from rip.job import Job
from rip.job.option import checked, refuse_unknown, those_of
from rip.job.resolve import DotOptions
from rip.job.source import SourceOptions
from rip.measurement.readers.hints import Hints
from rip.measurement.readings import read_measurements
from rip.prediction.colours import patch_xyz
from rip.prediction.detail import parse_crop
from rip.prediction.facts import facts, mean_facts, setup_facts
from rip.prediction.finished import finished_dots
from rip.prediction.graininess import dots_graininess
from rip.prediction.models import Model, choose_model
from rip.prediction.outcome import Outcome
from rip.prediction.proof import PROOF_FORMATS, save_proof, side_by_side
from rip.prediction.survey import Survey, page_pixels
from rip.prediction.tables import aligned, setup_line, text_lines
from rip.prediction.tone import rounded
from rip.prediction.words import outcome_words
from rip.press.fitted import as_measured
from rip.profile.paper import Paper
from rip.raster.sheet import Bitmap
from rip.rendering.bitmaps import bitmaps
from rip.rendering.result import BatchError
from rip.separation.notes import colour_notes
from rip.source.pages import Settled, Source, settle
from rip.tone.curve import tone_notes


class PredictOptions(SourceOptions, DotOptions, total=False):
    """What is read, and how it is printed."""


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """Means over the picture's area, on all its pages. Each is None if there was no source."""

    coverage: dict[str, float] | None = None
    """Percent, by ink."""
    reflectance: float | None = None
    """The print's luminance, from 0 to 1."""
    lab: tuple[float, float, float] | None = None
    """The print's colour, for D50 and the 2° observer."""
    graininess: float | None = None
    """Above 6 is objectionable. It is None too where the printer halftones for itself."""
    notes: tuple[str, ...] = ()
    """What the user should know, a line each."""
    _outcome: Outcome = field(repr=False, compare=False)

    def in_words(self) -> list[str]:
        """How the print will look and what to change, a sentence or two each."""
        return outcome_words(self._outcome)

    def as_dict(self) -> dict[str, Any]:
        """All that `rip predict --json` prints, with the tone curves and the screens' ranking."""
        return facts(self._outcome)


@spelled_out
def predict(
    source: Sources | None = None,
    *,
    dots: bool = False,
    model: str = "convolution",
    geometry: str | None = None,
    proof: PathLike | None = None,
    crop: str | Sequence[Length] | None = None,
    report: PathLike | None = None,
    **options: Unpack[PredictOptions],
) -> Prediction:
    """Predict the tone, colour and grain of a print.

    Bad input raises RipError. If only some of several sources are bad, the proof and the report of
    the rest are written first, and the error's `failures` has a line for each bad one.

    Parameters
    ----------
    source
        Whatever `rip.render` takes. With none, the device, paper and screen are described.
    dots
        The source is a finished bitmap, such as the result of `rip.halftone`.
    model : {'convolution', 'probability', 'yule-nielsen', 'murray-davies'}
        How light and ink are modelled.
    geometry
        The screen's geometry for the probability model, in place of the screen's own.
    proof
        A PNG, JPEG or TIFF file that gets a picture of the print.
    crop
        Magnifies the proof to show the dots: "auto", "centre", a side, (x, y) or (x, y, side), in
        millimetres from the top left of the proof.
    report
        An HTML or JSON file that gets all the figures.
    """
    sources = [] if source is None else source_list(source)
    if source is not None and not sources:
        raise RipError("The job has no input. Give at least one.")
    paper = options.pop("paper", None)
    found = compare_papers(
        sources,
        [paper],
        options,
        dots=dots,
        model=choose_model(model, geometry),
        proof=proof,
        crop=crop,
        report=report,
    )
    if found.failures:
        raise BatchError(found.failures)
    [outcome] = found.outcomes
    if not outcome.means:
        return Prediction(notes=found.notes, _outcome=outcome)
    means = mean_facts(outcome.job, outcome.means)
    return Prediction(
        coverage=means["coverage"],
        reflectance=means["reflectance"],
        lab=tuple(means["lab"]),
        graininess=round(outcome.grain.total, 4) if outcome.grain else None,
        notes=found.notes,
        _outcome=outcome,
    )


@dataclass(frozen=True)
class Comparison:
    """One job on one or more papers, as `rip predict` shows it."""

    outcomes: list[Outcome]

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(note for each in self.outcomes for note in each.notes))

    @property
    def failures(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(line for each in self.outcomes for line in each.failures))

    @property
    def setup(self) -> str:
        return setup_line(self.outcomes)

    def json(self) -> str:
        return _papers_json([facts(outcome) for outcome in self.outcomes])

    def text(self) -> str:
        return "\n".join(text_lines(self.outcomes))


def compare_papers(
    sources: Sequence[Source],
    papers: Sequence[PathLike | Paper | None],
    options: PredictOptions,
    *,
    dots: bool,
    model: Model,
    proof: PathLike | None,
    crop: str | Sequence[Length] | None,
    report: PathLike | None,
    progress: bool = False,
) -> Comparison:
    """`predict` for each of several papers, whose proofs and reports stand side by side."""
    refuse_unknown(PredictOptions, options)
    reading = checked(SourceOptions, options)
    settled, failures = _settled(sources, reading.pop("password"))
    jobs = [
        decide({**options, "paper": paper}, sources=[] if dots else [*settled]).job
        for paper in papers
    ]
    if dots and not sources:
        raise RipError("--dots: there is no bitmap to read. Name one.")
    inputs = [
        path
        for job, paper in zip(jobs, papers, strict=True)
        for path in input_paths(sources, job, {**options, "paper": paper})
    ]
    if proof:
        check_extra(proof, list(PROOF_FORMATS), inputs)
    if report:
        check_extra(report, (".html", ".htm", ".json"), inputs)
    outcomes = []
    for job in jobs:
        place = None if crop is None else parse_crop(crop, job)
        outcome = Outcome(as_measured(job), model, place, finished=dots, failures=[*failures])
        if dots:
            _add_bitmaps(outcome, settled, reading["pages"], several=len(sources) > 1)
        elif settled:
            with bitmaps(settled, job, progress=progress, **reading) as batch:
                job, outcome.job = batch.job, as_measured(batch.job)
                for bitmap in batch:
                    outcome.add(_surveyed(outcome, bitmap))
            outcome.notes += batch.notes
            outcome.failures += batch.failures
        if sources and not outcome.pages:
            raise BatchError(outcome.failures)
        outcome.notes[:0] = _notes(job)
        outcomes.append(outcome)
    _write_outputs(Comparison(outcomes), proof, report)
    return Comparison(outcomes)


def _notes(job: Job) -> list[str]:
    return [*job.notes, *tone_notes(job), *colour_notes(job)]


def _settled(sources: Sequence[Source], password: str | None) -> tuple[list[Settled], list[str]]:
    """The sources in a form that can be read once for each paper, and those that were refused."""
    settled, failures = [], []
    for source in sources:
        try:
            settled.append(settle(source, password))
        except RipError as error:
            if len(sources) == 1:
                raise
            failures.append(str(error))
    return settled, failures


def _surveyed(outcome: Outcome, bitmap: Bitmap) -> Survey:
    earlier = len(outcome.pages)
    crop = None if earlier else outcome.crop  # Only the first page is magnified.
    survey = Survey(outcome.job, bitmap, pixels=page_pixels(earlier), crop=crop)
    survey.finish()
    return survey


def _add_bitmaps(
    outcome: Outcome, sources: Sequence[Settled], pages: str | None, *, several: bool
) -> None:
    for source in sources:
        try:
            for bitmap, pieces in finished_dots(source, outcome.job, pages, outcome.notes.append):
                outcome.add(_surveyed(outcome, bitmap), dots_graininess(outcome.job, pieces))
        except RipError as error:
            if not several:
                raise
            outcome.failures.append(str(error))


def _write_outputs(found: Comparison, proof: PathLike | None, report: PathLike | None) -> None:
    outcomes = found.outcomes
    if proof:
        images = [each.detail()[0] if each.crop else each.proof() for each in outcomes]
        save_proof(side_by_side(images, [each.job.paper.name for each in outcomes]), proof)
    if report and Path(report).suffix.lower() == ".json":
        write_text(report, found.json() + "\n")
    elif report:
        from rip.prediction.report import report_html  # Matplotlib is slow to import.

        write_text(report, report_html(outcomes))


def _papers_json(each: Sequence[dict[str, Any]]) -> str:
    """One paper's facts as they are, or several under "papers"."""
    return json.dumps(each[0] if len(each) == 1 else {"papers": each})


@dataclass(frozen=True)
class PatchComparison(Comparison):
    """The colours of a file's ink amounts, printed with no table on one or more papers."""

    percent: Floats
    """(patches, inks)."""
    labs: list[Floats]
    """(patches, 3) for each paper."""

    @property
    def inks(self) -> list[dict[str, float]]:
        names = self.outcomes[0].job.device.ink_names
        return [dict(zip(names, row, strict=True)) for row in self.percent.round(4).tolist()]

    def json(self) -> str:
        inks, each = self.inks, []
        for outcome, lab in zip(self.outcomes, self.labs, strict=True):
            patches = [{"inks": a, "lab": rounded(c, 3)} for a, c in zip(inks, lab, strict=True)]
            each.append({**setup_facts(outcome), "patches": patches})
        return _papers_json(each)

    def text(self) -> str:
        header = ["Patch", *(f"{name} %" for name in self.outcomes[0].job.device.ink_names)]
        for outcome in self.outcomes:
            header += [f"{outcome.job.paper.name} L*" if len(self.labs) > 1 else "L*", "a*", "b*"]
        rows = [
            [str(number), *(f"{figure:z.2f}" for part in row for figure in part)]
            for number, row in enumerate(zip(self.percent, *self.labs, strict=True), 1)
        ]
        return "\n".join(map(printable, aligned([header, *rows])))


def compare_patches(
    path: PathLike,
    papers: Sequence[PathLike | Paper | None],
    options: Mapping[str, Any],
    *,
    model: Model,
    hints: Hints,
) -> PatchComparison:
    """Predict the ink amounts of a measurement file, which needs no readings."""
    given = those_of(DotOptions, options)
    jobs = [resolve_job(**given | {"paper": paper}) for paper in papers]
    device = jobs[0].device
    if len({job.device.ink_names for job in jobs}) > 1:
        raise RipError(f"{path}: its patches fit one set of inks. Compare papers that share one.")
    found = read_measurements(path, ink_names=device.ink_names, hints=hints)
    percent = found.on_device(device)
    outcomes = [
        Outcome(as_measured(job), model, notes=[*_notes(job), *found.notes]) for job in jobs
    ]
    labs = [xyz_to_lab(patch_xyz(each.job, percent / 100, model)) for each in outcomes]
    return PatchComparison(outcomes, percent, labs)
