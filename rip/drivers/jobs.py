"""A job on an existing driver: how the driver is set up, and what it allows."""

from contextlib import suppress

from msgspec.structs import replace

from rip.base.errors import RipError
from rip.drivers import gutenprint, survey
from rip.drivers.filter import filter_path
from rip.drivers.modelled_inks import closing_diameter_um
from rip.drivers.ppd import Ppd, read_ppd
from rip.drivers.setup import Setup, plain_setup, resolution_option, sides_option
from rip.job import Job
from rip.job.resolution import with_dots_for_resolution
from rip.output.delivery import Duplex
from rip.output.device_checks import require_one_drop_size
from rip.profile.device import Device


def set_up(ppd: Ppd, device: Device, dpi: tuple[int, int], duplex: Duplex = "none") -> Setup:
    """The device's own options, and for the rest the choices that match its inks and `dpi`."""
    options = ppd.checked(device.ppd_options) | sides_option(ppd, duplex)
    if ppd.is_gutenprint:
        if not device.halftones:
            filter_path(ppd)  # Refuses a missing filter, which is needed to survey the inks.
        return gutenprint.set_up(ppd, device, options, dpi)
    require_one_drop_size(device, ppd.path.name)
    return plain_setup(ppd, device, options | resolution_option(ppd, options, dpi), dpi)


def within_driver_limits(job: Job) -> Job:
    """The job with the dots and the ink limits that its driver has at the job's resolution.

    A job that the driver would refuse is left as it is, since it may be meant for a plain file.
    """
    with suppress(RipError):
        ppd = read_ppd(job.device.ppd or "")
        if ppd.is_gutenprint and survey.can_be_surveyed(ppd) and not job.device.halftones:
            return _within_gutenprints_limits(job, ppd)
    return with_dots_for_resolution(job)


def _within_gutenprints_limits(job: Job, ppd: Ppd) -> Job:
    device = job.device
    head = gutenprint.device_head(ppd, device, job.dpi)
    own_grid = job.dpi == device.resolution_dpi
    # The first release gave every profile dots that just close a solid of every cell.
    guessed = device.inks[0].diameters_um[-1] == closing_diameter_um(job.dpi)
    if not own_grid or guessed or device.inks[0].drop_sizes > len(head.sizes):
        inks = gutenprint.with_drops(device.inks, head, job.dpi)
        if not own_grid:  # A limit is a share of the cells, so it holds for one grid.
            inks = tuple(replace(i, limit_percent=None, black_percent=None) for i in inks)
        device = replace(device, inks=inks)
    device = replace(device, inks=gutenprint.with_limits(device, head))
    solid = max(ink.limit_percent or 100 for ink in device.inks) / 100
    colour = job.colour
    if colour.ink_limit_percent and colour.ink_limit_percent == job.paper.ink_limit_percent:
        # A paper's limit counts solids, and a solid here is not 100% of coverage.
        colour = replace(colour, ink_limit_percent=round(colour.ink_limit_percent * solid, 1))
    notes = job.notes
    if job.tone.mode == "none" and len(device.inks) > 1 and solid < 1:
        notes += (
            f"The driver's own solid is {solid:.0%} coverage at this resolution. With --tone none "
            "a CMYK file's amounts are not held to that, and more will flood the paper.",
        )
    return replace(job, device=device, colour=colour, notes=notes)
