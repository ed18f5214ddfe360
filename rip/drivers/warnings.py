"""What is known of existing drivers' changing the dots that they are given."""

from rip.base.errors import RipError
from rip.drivers import survey
from rip.drivers.jobs import set_up
from rip.drivers.ppd import read_ppd
from rip.drivers.setup import Setup
from rip.job import Job

# The filters whose output has been decoded, and found to hold the dots or pixels that they were
# given. Each of hpcups's languages is a driver of its own.
_KEEP_DOTS = (
    "rastertohp",
    "rastertopclx",
    "rastertolabel",
    "rastertobrlaser",
    "rastertoepson",
    "raster2dymolw",
    "raster2dymolm",
    "hpcups ljmono",
)
_KEEP_PIXELS = ("epson-escpr-wrapper", "hpcups pcl3gui2")
_CANON_S200 = "1000200_canon"  # All its dots arrive, but no decoder here undoes its weave.
DELETION = "deletes about a third of the dots at 720 dpi. Give --dpi 360"


def driver_notes(job: Job) -> list[str]:
    """The warnings for a finished job. A job that the driver would refuse went to a plain file."""
    try:
        setup = set_up(read_ppd(job.device.ppd or ""), job.device, job.dpi)
    except RipError:
        return []
    return driver_warnings(setup, own_dots=job.screen.kind.dots)


def driver_warnings(setup: Setup, *, own_dots: bool) -> list[str]:
    """What the driver is known to do to the job, or that nothing is known."""
    program = setup.ppd.raster_filter
    if own_dots and (fault := _fault(setup, program)):
        return [f"Warning: {program} {fault}."]
    if _is_checked(setup, own_dots):
        return []
    what = "halftones this job itself" if not own_dots else "is given finished dots"
    return [
        f"{program} {what}, and what it writes for this printer is passed on unchecked. "
        "Look closely at a first small print."
    ]


def deletes_dots(setup: Setup) -> bool:
    return setup.ppd.raster_filter == "rastertoepson" and setup.dpi[1] == 720


def _fault(setup: Setup, program: str) -> str:
    if deletes_dots(setup):
        return DELETION
    if program == "rastertoescpx":
        return "always dithers again, which changes the dots. Use Gutenprint's driver"
    if setup.bits == 8 and setup.options.get("StpDitherAlgorithm") != "Predithered":
        return "takes grey or colour values, not dots, so it may halftone them again"
    return ""


def _is_checked(setup: Setup, own_dots: bool) -> bool:
    ppd = setup.ppd
    if ppd.is_gutenprint:
        woven = ppd.value("StpDriverModelFamily") == _CANON_S200
        return own_dots and survey.can_be_surveyed(ppd) and not woven
    driver = f"{ppd.raster_filter} {ppd.value('hpPrinterLanguage')}".strip()
    return driver in (_KEEP_DOTS if own_dots else _KEEP_PIXELS)
