"""`rip.predict_patches`: the colours that a file's ink amounts will print."""

from typing import Unpack

from msgspec import Struct

from rip.api.keywords import spelled_out
from rip.api.measure import TableOptions, reading_hints
from rip.api.predict import compare_patches
from rip.base.files import PathLike
from rip.job.option import refuse_unknown
from rip.job.resolve import SheetOptions, UnmeasuredOption
from rip.prediction.models import choose_model


class PatchOptions(SheetOptions, UnmeasuredOption, TableOptions, total=False):
    """How the file is read, and how its patches are printed."""


class PredictedPatches(Struct, frozen=True, kw_only=True):
    """What `rip.predict_patches` found, in the file's order."""

    inks: tuple[dict[str, float], ...]
    """Percent, by the ink's name."""
    lab: tuple[tuple[float, float, float], ...]
    """Each patch's colour, for D50 and the 2° observer."""
    summary: str
    """The settings, and whether their tone is measured or modelled."""
    notes: tuple[str, ...]
    """What the user should know, a line each."""


@spelled_out
def predict_patches(
    file: PathLike,
    *,
    model: str = "convolution",
    geometry: str | None = None,
    **options: Unpack[PatchOptions],
) -> PredictedPatches:
    """Predict the colours of ink amounts that are printed with no table.

    Bad input raises RipError.

    Parameters
    ----------
    file
        A measurement file. It needs only the columns of the inks.
    model : {'convolution', 'probability', 'yule-nielsen', 'murray-davies'}
        How light and ink are modelled.
    geometry
        The screen's geometry for the probability model, in place of the screen's own.
    """
    refuse_unknown(PatchOptions, options)
    chosen, hints = choose_model(model, geometry), reading_hints(options)
    found = compare_patches(file, [options.get("paper")], options, model=chosen, hints=hints)
    return PredictedPatches(
        inks=tuple(found.inks),
        lab=tuple(map(tuple, found.labs[0].round(3).tolist())),
        summary=found.setup,
        notes=tuple(found.notes),
    )
