"""The job attributes that tell a printer what the pages are, checked against what it lists."""

from collections.abc import Mapping

from rip.base.errors import RipError, suggestion
from rip.drivers.driverless import page_name
from rip.job import Job
from rip.job.media_types import media_type_word
from rip.output.delivery import QUALITY_CODES, SIDES_KEYWORDS, Delivery
from rip.transport.driverless import MARGIN_SLACK_MM
from rip.transport.ipp import message
from rip.transport.ipp.message import Attributes, Resolution, Tagged, Value
from rip.transport.ipp.paper_sizes import MARGIN_NAMES, UNITS_PER_MM, Margins, PaperSizes, Size
from rip.transport.options import Request

_BORDERLESS = (0.0, 0.0, 0.0, 0.0)


def job_ticket(
    printer: Attributes, sizes: PaperSizes, job: Job, delivery: Delivery, request: Request
) -> dict[str, Value]:
    """Refuses a job that the printer cannot print as it is."""
    size = job.layout.page_mm
    if size is None:
        raise RipError("it must be told the size of its paper. Give one with --page, such as A4.")
    sizes.require(size)
    media_type = job.device.media_type
    paper: dict[str, Value] = {}
    if media_type:
        paper["media-type"] = _listed(printer, "media-type", media_type, "--media-type")
    if request.tray:
        paper["media-source"] = _listed(printer, "media-source", request.tray, "--tray")
    margins = _printer_margins(sizes, size, job, media_type)
    # A printer that is told a photographic paper and no margins may enlarge the page to its edges.
    if (margins == _BORDERLESS and any(sizes.margins(size))) or (paper and sizes.states_margins()):
        pairs = zip(MARGIN_NAMES, margins, strict=True)
        paper |= {name: round(margin * UNITS_PER_MM) for name, margin in pairs}
    ticket = _media(printer, sizes, size, paper) | _optional(printer, job)

    if delivery.duplex != "none" or "sides-supported" in printer:
        sides = SIDES_KEYWORDS[delivery.duplex]
        if delivery.duplex != "none" and sides not in printer.words("sides-supported"):
            remedy = "Leave out --duplex."
            if job.layout.booklet:
                remedy = "For a booklet with each side on a sheet of its own, give --duplex none."
            raise RipError(f"it cannot print {sides}. {remedy}")
        ticket["sides"] = sides
    if quality := job.device.quality:
        listed = printer.numbers("print-quality-supported")
        if QUALITY_CODES[quality] not in listed:
            able = [str(name) for name, code in QUALITY_CODES.items() if code in listed]
            raise RipError(f"it has no {quality} quality. Give --quality as: {', '.join(able)}.")
        ticket["print-quality"] = Tagged(message.ENUM, QUALITY_CODES[quality])
    name = (sizes.listed(size) or (page_name(size),))[0]
    if together := conflict(printer, {**ticket, **paper, "media": name}):
        raise RipError(f"it cannot print {together}. Change one of them.")
    return ticket


def _listed(printer: Attributes, name: str, wanted: str, option: str) -> Value:
    listed = printer.words(f"{name}-supported")
    meanings = {media_type_word(word).lower(): word for word in listed}
    meanings |= {word.lower(): word for word in listed}
    if word := meanings.get(wanted.lower()) or meanings.get(media_type_word(wanted)):
        return word if word == word.lower() else Tagged(message.NAME, word)
    remedy = suggestion(wanted, listed[:60]) if listed else "Leave it out."
    raise RipError(f'{option}: the printer does not list "{wanted}". {remedy}')


def _printer_margins(sizes: PaperSizes, size: Size, job: Job, media_type: str | None) -> Margins:
    """The printer's usual margins if the job keeps within them, else its least, else none."""
    least = sizes.least_margins(size)
    for margins in (sizes.margins(size), least):
        pairs = zip(job.layout.margins_mm, margins, strict=True)
        if all(given >= needed - MARGIN_SLACK_MM for given, needed in pairs):
            return margins
    if not sizes.is_borderless(size, media_type):
        raise RipError(
            f"it cannot print so near the edges of {page_name(size)}, and would cut the picture "
            f"off. Leave out --margins, or give at least {','.join(f'{m:g}' for m in least)}."
        )
    return _BORDERLESS


def _media(
    printer: Attributes, sizes: PaperSizes, size: Size, paper: Mapping[str, Value]
) -> dict[str, Value]:
    """Every printer understands a size's name. Anything more needs the collection."""
    listed = sizes.listed(size)
    if listed and not paper:
        return {"media": listed[0]}
    if "media-col-supported" not in printer:
        if paper:
            raise RipError(
                "it cannot be told a media type, a tray or narrower margins. Leave those options "
                "out, and set them on its panel."
            )
        measures = f"{round(size[0], 2):g}x{round(size[1], 2):g}mm"
        return {"media": f"custom_{measures}_{measures}"}
    width, height = (round(side * UNITS_PER_MM) for side in (listed[1] if listed else size))
    return {"media-col": {"media-size": {"x-dimension": width, "y-dimension": height}, **paper}}


def _optional(printer: Attributes, job: Job) -> dict[str, Value]:
    """What the raster itself says too, for printers that would otherwise use their defaults."""
    ticket: dict[str, Value] = {}
    if "copies-supported" in printer:
        ticket["copies"] = 1  # The pages are repeated.
    if job.dpi in printer.resolutions("printer-resolution-supported"):
        ticket["printer-resolution"] = Resolution(*job.dpi)
    mode = "monochrome" if len(job.device.inks) == 1 else "color"
    for name in ("print-color-mode", "output-mode"):  # The second is the first's older name.
        if mode in printer.words(f"{name}-supported"):
            ticket[name] = mode
            break
    if "none" in printer.words("print-scaling-supported"):
        ticket["print-scaling"] = "none"
    return ticket


def conflict(printer: Attributes, settings: Mapping[str, Value]) -> str:
    """The settings that cannot be had together, by job-constraints-supported (PWG 5100.13)."""
    plain = {k: v.value if isinstance(v, Tagged) else v for k, v in settings.items()}
    for constraint in printer.collections("job-constraints-supported"):
        names = [name for name in constraint if name != "resolver-name"]
        if names and all(name in plain and plain[name] in constraint[name] for name in names):
            return " with ".join(f"{name} {plain[name]}" for name in names)
    return ""
