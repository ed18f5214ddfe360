"""What the thermal languages share: which dots of a sheet pass under the head."""

from collections.abc import Iterator

from rip.base.arrays import Dots
from rip.base.errors import RipError
from rip.job import MM_PER_INCH, Job
from rip.output.device_checks import require_one_drop_size
from rip.output.rows import windowed
from rip.raster.sheet import Bitmap, Box

_FINEST_USUAL_DPI = 305


def require_thermal(job: Job, language: str, device: str, most_inks: int = 1) -> None:
    """Refuses a job that was made for another kind of printer. `device` is the one to suggest."""
    if len(job.device.inks) > most_inks:
        carried = "one ink" if most_inks == 1 else "black, or black and red"
        raise RipError(
            f'{language} carries {carried}, but "{job.device.name}" has '
            f"{', '.join(job.device.ink_names)}. Use -d {device}."
        )
    require_one_drop_size(job.device, language)
    if job.device.technology != "thermal" and min(job.dpi) > _FINEST_USUAL_DPI:
        raise RipError(
            f'{language} is for thermal printers, and "{job.device.name}" is not one, so the print '
            f"would have the wrong size and tone. Use -d {device}."
        )


def require_head(job: Job, language: str, heads_dpi: tuple[int, ...]) -> None:
    """Refuses a resolution that no head has, and a page whose printed part is wider than the head.

    A head of 8 dots to the millimetre is sold as 200, 203 or 204 dpi, so 2% is allowed.
    """
    across, down = job.dpi
    if across != down or not any(abs(across - dpi) <= 0.02 * dpi for dpi in heads_dpi):
        raise RipError(
            f"{language} printers have no head of {across}x{down} dpi, so the print would have the "
            f"wrong size. Give --dpi as your printer's: {', '.join(map(str, heads_dpi))}."
        )
    width_mm = job.layout.page_mm[0] if job.layout.page_mm else job.layout.roll_mm
    if width_mm and (dots := head_dots(job)):
        dot_mm = MM_PER_INCH / across
        margin_mm = (width_mm - dots * dot_mm) / 2
        if min(job.layout.margins_mm[::2]) < margin_mm - dot_mm:
            raise _too_wide(job, width_mm, margin_mm + dot_mm)


def head_dots(job: Job) -> int | None:
    """The head's width. Heads are made in whole bytes."""
    width_mm = job.device.thermal.head_width_mm
    return None if width_mm is None else 8 * round(width_mm * job.dpi[0] / MM_PER_INCH / 8)


def centred_bands(page: Bitmap, job: Job) -> tuple[int, Iterator[Dots]]:
    """The width and the bands of the sheet, less whatever lies beyond the two ends of the head."""
    width = min(head_dots(job) or page.width, page.width)
    left = (page.width - width) // 2
    return width, window_bands(page, (left, 0, left + width, page.height), job)


def _too_wide(job: Job, width_mm: float, margin_mm: float) -> RipError:
    return RipError(
        f'The head of "{job.device.name}" cannot reach the sides of a page {width_mm:.1f} mm wide. '
        f"Give a narrower --page, with its width first, or side --margins of {margin_mm:.1f}mm. "
        "For a wider printer, set head_width_mm in its profile."
    )


def window_bands(page: Bitmap, window: Box, job: Job) -> Iterator[Dots]:
    """The window's dots, after the device's offset. Refuses a picture that is wider than it."""
    if page.box[0] < window[0] or window[2] < page.box[2]:
        dot_mm = MM_PER_INCH / job.dpi[0]
        margin = max(window[0], page.width - window[2])
        raise _too_wide(job, page.width * dot_mm, (margin + 1) * dot_mm)
    across, down = (
        round(mm * dpi / MM_PER_INCH)
        for mm, dpi in zip(job.device.thermal.offset_mm, job.dpi, strict=True)
    )
    left, right = window[0] - across, window[2] - across
    top, bottom = window[1] - down, window[3] - down
    if right <= 0 or bottom <= 0 or left >= page.width or top >= page.height:
        raise RipError("The device's offset_mm moves all of the label away. Set a smaller one.")
    return windowed(page, (left, top, right, bottom))


def is_continuous(job: Job) -> bool:
    """Whether the paper is endless, so that the printer must not look for the next label."""
    return job.layout.roll_mm is not None or job.device.thermal.tracking == "continuous"


def darkness_step(job: Job, lightest: int, darkest: int) -> int | None:
    """The job's darkness on a printer's own scale."""
    percent = job.device.thermal.darkness_percent
    return None if percent is None else lightest + int(percent / 100 * (darkest - lightest) + 0.5)


def require_speed(job: Job, language: str, fastest: int) -> None:
    if (job.device.thermal.speed or 0) > fastest:
        raise RipError(f"{language} has speeds from 1 to {fastest}. Give one of those as --speed.")
