"""How a print will look and what to change, in words that need no knowledge of printing."""

import numpy as np

from rip.colorimetry.lightness import lightness, srgb_decode
from rip.grain.closed_forms import OBJECTIONABLE
from rip.job import Job, Tone
from rip.prediction.graininess import page_graininess
from rip.prediction.outcome import Outcome
from rip.prediction.ranking import rank_screens, screen_label
from rip.prediction.tone import GreyTone, grey_coverages

# The limits below are estimates of what a reader notices, but for Mizes's OBJECTIONABLE.
_BLACKS = ((12, "deep"), (20, "solid"), (30, "soft, like a very dark grey"), (np.inf, "pale"))
_PLAIN_SHIFT, _LARGE_SHIFT = 4.0, 12.0  # In the L* of mid-grey.
_FAINT_GRAIN = 3.0
_LOW_SPREAD = 1.15
_NOTICED_SHARE = 0.005  # Of a picture's area.
_WORTH_CHANGING = 0.9  # Another screen's score over this one's.


def outcome_words(outcome: Outcome) -> list[str]:
    """A sentence or two for each of: tone, lost detail, grain, and how sure all that is."""
    job, means = outcome.job, outcome.means
    if outcome.finished and means:
        light = float(lightness(means.xyz[1]))
        lines = [
            f"On {job.paper.name}, these dots will print at a lightness of {light:.0f} out of 100."
        ]
    else:
        flat = (means.flat_highlights, means.flat_shadows) if means else None
        lines = tone_words(job, outcome.greys, flat)
    if outcome.has_dots and not outcome.pages:
        ramp = grey_coverages(job).T[:, None]
        lines += grain_words(job, page_graininess(job, ramp).total)
    else:
        lines += grain_words(job, outcome.grain.total if outcome.grain else None)
    if outcome.finished:
        lines.append("The bitmap is taken as one flat tint, so any picture in it counts as grain.")
    else:
        lines += _better_screen(job)
    return [*lines, basis_words(job, outcome.basis)]


def tone_words(job: Job, greys: GreyTone, flat: tuple[float, float] | None) -> list[str]:
    """`flat` has the parts of the picture that print as white and as black, if there is one."""
    black, middle, white = (greys.lightness[code] for code in (0, 128, 255))
    opening = f"On {job.paper.name}, the print will"
    if not job.screen.kind.tints:
        return [
            f"{opening} have no greys, which suits line art. For a photograph, change --screen."
        ]
    if job.layout.negative:
        return [f"{opening} be a negative of the picture."]
    blacks = next(words for limit, words in _BLACKS if black < limit)
    shift = middle - black - (white - black) * float(lightness(srgb_decode(128 / 255))) / 100
    if abs(shift) < _PLAIN_SHIFT:
        lines = [f"{opening} keep the picture's tones. Its blacks will be {blacks}."]
    else:
        how = "much " * (abs(shift) > _LARGE_SHIFT) + ("darker" if shift < 0 else "lighter")
        lines = [f"{opening} look {how} than the picture. Its blacks will be {blacks}."]
    ends = (
        (greys.highlights_lost_from, "highlights", "white"),
        (greys.shadows_lost_to, "shadows", "black"),
    )
    for end, (code, tones, colour) in enumerate(ends):
        if code is not None and (flat is None or flat[end] > _NOTICED_SHARE):
            where = f": {flat[end]:.0%} of the picture prints as flat {colour}" if flat else ""
            lines.append(f"Detail in the {tones} will be lost{where}.")
    if (len(lines) > 1 or abs(shift) >= _PLAIN_SHIFT) and (causes := _tone_options(job.tone)):
        lines.append(f"If that is not what you want, leave out {' and '.join(causes)}.")
    return lines


def _tone_options(tone: Tone) -> list[str]:
    """The options that move this job's tones from the picture's."""
    usual = Tone()
    given = {
        f"--tone {tone.mode}": tone.mode != usual.mode,
        "--black-point": tone.levels()[0] != usual.levels()[0],
        "--white-point": tone.levels()[1] != usual.levels()[1],
        "--surround": tone.surround not in (None, "light"),
    }
    return [option for option, is_given in given.items() if is_given]


def grain_words(job: Job, graininess: float | None) -> list[str]:
    if not job.screen.kind.tints:
        return []
    if graininess is None:
        return ["The printer makes its own dots, so their grain cannot be predicted."]
    if graininess < _FAINT_GRAIN:
        return ["Grain will be hard to see at reading distance."]
    if graininess < OBJECTIONABLE:
        return ["Smooth areas will show a little grain at reading distance."]
    spreads = job.device.technology == "inkjet" and job.paper.dot_spread > _LOW_SPREAD
    return ["Smooth areas will look grainy." + " A coated paper gives finer dots." * spreads]


def _better_screen(job: Job) -> list[str]:
    if not job.screen.kind.dots or not job.screen.kind.tints:
        return []
    ranked = rank_screens(job)
    label, best = screen_label(job.screen), ranked[0]
    own = next((each for each in ranked if screen_label(each.screen) == label), None)
    if own is None or own is best or (own.held and best.score > _WORTH_CHANGING * own.score):
        return []
    return [f"--screen auto should look better: it picks {screen_label(best.screen)}."]


def basis_words(job: Job, basis: str) -> str:
    sheet = "chart" if job.device.colour_space == "rgb" else "wedge"
    remedy = f"calibrate the paper from a printed {sheet}."
    if basis == "measured":
        return "This rests on your measurements of this printer and paper."
    if basis == "transferred":
        return f"This rests on measurements with other settings. To be exact, {remedy}"
    source = "a typical printer and paper" if job.screen.kind.dots else "a printer true to sRGB"
    return f"This is modelled on {source}. To be sure of yours, {remedy}"
