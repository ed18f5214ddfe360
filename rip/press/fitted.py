"""The calibration for each of a job's inks and screens, and the job with its fitted physics.

The resolver has left in a job's paper only what was measured with its printer and settings.
"""

from msgspec.structs import replace

from rip.job import Job
from rip.profile.calibration import Calibration, Physics
from rip.profile.chart import Chart
from rip.profile.fields import Screen


def _calibrations(job: Job, ink: int) -> list[Calibration]:
    """Newest first."""
    return [c for c in reversed(job.paper.calibrations) if c.ink == job.device.inks[ink].name]


def exact_calibration(job: Job, ink: int) -> Calibration | None:
    """The newest whose curve belongs to this job's screen and resolution.

    A printer that halftones for itself does so at its own resolution, whatever it is sent.
    """
    # The tuning for the other inks does not move this one's dots.
    screen = replace(job.screen, dots=job.screen.dots[ink : ink + 1])
    alike = [c for c in _calibrations(job, ink) if own_screen(job, c) == screen]
    exact = [c for c in alike if c.resolution_dpi == job.dpi]
    return next(iter(exact if job.screen.kind.dots else exact + alike), None)


def own_screen(job: Job, record: Calibration) -> Screen:
    """The record's screen with the tuning of its own ink alone, which must be one of the job's.

    A screen lists its tunings in the order of the inks that were printed. `--inks` may since have
    chosen others, and then the records that share that screen tell the order.
    """
    dots, names = record.screen.dots, job.device.ink_names
    if job.inks.named or len(dots) != len(names):
        same = job.paper.calibrations
        printed = tuple(dict.fromkeys(c.ink for c in same if c.screen == record.screen))
        if len(printed) == len(dots) and record.ink in printed:
            names = printed
    place = names.index(record.ink)
    return replace(record.screen, dots=dots[place : place + 1] if len(dots) == len(names) else ())


def nearest_calibration(job: Job, ink: int) -> Calibration | None:
    """The one whose fitted physics best serves this job: same resolution first, then screen."""
    if not job.screen.kind.dots:  # Our dots say nothing of the printer's own.
        return None
    sizes = job.device.inks[ink].drop_sizes
    fitted = [
        c for c in _calibrations(job, ink) if c.physics and len(c.physics.dot_diameter_um) == sizes
    ]
    return min(
        fitted,
        key=lambda c: (
            c.resolution_dpi != job.dpi,
            c.screen != job.screen,
            c.screen.name != job.screen.name,
        ),
        default=None,
    )


def with_physics(job: Job, ink: int, physics: Physics) -> Job:
    """The job with one ink, and the paper, as a fit found them."""
    spread = job.paper.dot_spread
    inks = list(job.device.inks)
    inks[ink] = replace(
        inks[ink],
        dot_diameter_um=tuple(diameter / spread for diameter in physics.dot_diameter_um),
        dot_aspect=physics.dot_aspect,
        dot_softness=physics.dot_softness,
        transmittance=physics.transmittance,
        lab=physics.ink_lab,
        spectrum=None,
    )
    paper = replace(
        job.paper,
        reflectance=physics.reflectance,
        tint_ab=physics.tint_ab,
        spectrum=None,
        scatter_mm=physics.scatter_mm,
        overlap_darkening=physics.overlap_darkening,
        glare=physics.glare,
    )
    return replace(job, device=replace(job.device, inks=tuple(inks)), paper=paper)


def as_measured(job: Job) -> Job:
    """The job whose device and paper carry the physics fitted to the paper's calibrations."""
    nearest = (nearest_calibration(job, ink) for ink in range(len(job.device.inks)))
    fits = {ink: c.physics for ink, c in enumerate(nearest) if c and c.physics}
    # The darkest ink shows the paper's optics best, so it goes last and its values stay.
    for ink in sorted(fits, key=lambda ink: -fits[ink].transmittance):
        job = with_physics(job, ink, fits[ink])
    return job


def job_chart(job: Job) -> Chart | None:
    """The newest chart that was printed with this job's inks, resolution and screen.

    A printer that halftones for itself does so at its own resolution, whatever it is sent.
    """
    settings = (job.device.ink_names, job.screen)
    charts = [c for c in reversed(job.paper.charts) if (c.inks, c.screen) == settings]
    exact = [chart for chart in charts if chart.resolution_dpi == job.dpi]
    return next(iter(exact if job.screen.kind.dots else exact + charts), None)


def grey_wedge(job: Job) -> Calibration | None:
    """For pixels in RGB with no chart or profile: the wedge of that printer's grey mode."""
    if job.device.colour_space != "rgb" or job.screen.kind.dots:
        return None
    if job.paper.icc_profile or job_chart(job):
        return None
    return next((c for c in reversed(job.paper.calibrations) if c.ink == "K"), None)


def is_served(job: Job) -> bool:
    """Whether any of the paper's measurements, profiles or curves gives this job its tone."""
    inks, paper = range(len(job.device.inks)), job.paper
    if job_chart(job) or grey_wedge(job) or paper.grey_curves or paper.icc_profile:
        return True
    return any(exact_calibration(job, ink) or nearest_calibration(job, ink) for ink in inks)
